/* These stand-ins let sketches run on a PC, with audio from stdin and Serial on stdout. They take
 * the vendors' signatures from the vendors' headers, and test our side of the calls only. */
#pragma once
#include <stdint.h>
#include <stdio.h>

class Print;
struct Printable {
    virtual size_t printTo(Print &out) const = 0;
    virtual ~Printable() = default;
};

class Print {
public:
    void begin(unsigned long) {}
    explicit operator bool() const { return true; }
    size_t print(const char *text) { return static_cast<size_t>(printf("%s", text)); }
    size_t println(const char *text) { return print(text) + print("\r\n"); }
    size_t println(const Printable &text) { return text.printTo(*this) + println(""); }
};

extern Print Serial;
inline unsigned long millis() { return 0; }
