/* An Arduino-like board on simavr, as a program for the PC: the UART is standard input and output,
 * and a recording drives ADC 0. It ends with its input. simavr.py compiles and starts it.
 *
 *   -c CHIP -f HZ   the chip and its clock
 *   -i FILE         the whole flash. What a bootloader writes is kept there
 *   -b ADDRESS      start in the bootloader, as after the reset button
 *   -m FILE -r HZ   the microphone: native int16 samples, and their rate
 *   -u              let the microphone run faster than real time
 *   -p FILE -t FILE count cycles by the parts in the first file, and write them to the second
 */
#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

enum { SUPPLY_MV = 5000, ADC_TOP = 1023, ADC_SHIFT = 6 };
enum { ADCSRA = 0x7A, ADATE = 1 << 5, ADCSRB = 0x7B, ADTS_MASK = 7, ADTS_TIMER1_COMPB = 5 };
enum { TIMER1_COMPB_OF_UNO = 12, TIMER1_COMPB_OF_MEGA = 18 }; /* vectors */
enum { BYTES_PER_S = 11520, BITS_PER_BYTE = 10 };
enum { UCSR0A = 0xC0, U2X = 1 << 1, UBRR0L = 0xC4, UBRR0H = 0xC5 };
enum { INTERRUPT_ENTRY_CYCLES = 4, MAX_LAG_MS = 50 };

/* The file of parts has one of these for each word of flash. attribution.py writes it. */
enum { PART_CALLERS = 0, PART_APPLICATION = 1, PART_FIRST_CORE = 2, MAX_PARTS = 256 };

static avr_t *avr;
static bool unpaced;

static struct {
    avr_irq_t *input;
    uint8_t received[4096], sent[4096];
    size_t received_count, delivered, sent_count;
} line;

static struct {
    avr_irq_t *pin;
    const int16_t *samples;
    size_t count, played;
    uint32_t rate;
    bool running;
} microphone;

static struct {
    uint64_t idle, interrupts, by_part[MAX_PARTS];
    uint64_t this_call, longest_call; /* into the core */
    unsigned call_sp, core_stack_bytes;
} cycles;

static void fail(const char *what)
{
    perror(what);
    exit(EXIT_FAILURE);
}

static void *map_file(const char *path, bool writable, size_t *bytes)
{
    struct stat status;
    int file = open(path, writable ? O_RDWR : O_RDONLY);
    if (file < 0 || fstat(file, &status) != 0) fail(path);
    *bytes = (size_t)status.st_size;
    if (*bytes == 0) return NULL;
    void *data = mmap(NULL, *bytes, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, file, 0);
    if (data == MAP_FAILED) fail(path);
    close(file);
    return data;
}

static void log_errors(avr_t *chip, const int level, const char *format, va_list arguments)
{
    if (level <= LOG_ERROR) vfprintf(stderr, format, arguments);
}

static void on_sent(avr_irq_t *irq, uint32_t byte, void *unused)
{
    if (line.sent_count < sizeof line.sent) line.sent[line.sent_count++] = (uint8_t)byte;
}

static avr_cycle_count_t deliver_byte(avr_t *chip, avr_cycle_count_t when, void *unused)
{
    avr_raise_irq(line.input, line.received[line.delivered++]);
    return line.delivered < line.received_count ? avr->cycle + avr->frequency / BYTES_PER_S : 0;
}

static int64_t wall_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* The chip runs flat out while a client keeps it busy, and otherwise keeps to the wall clock. */
static int ms_to_wait(bool receiving)
{
    static int64_t due_ms;
    bool in_bootloader = avr->reset_pc != 0 && avr->pc >= avr->reset_pc;
    bool idle = avr->state == cpu_Sleeping && !receiving;
    bool paced = in_bootloader || (microphone.running ? !unpaced : idle);
    int64_t now_ms = wall_ms();
    due_ms = paced && due_ms > now_ms - MAX_LAG_MS ? due_ms + 1 : now_ms;
    return due_ms > now_ms ? (int)(due_ms - now_ms) : 0;
}

/* simavr 1.6 counts a parity bit even where there is none, which would slow the line by a tenth. */
static void time_the_line(void)
{
    unsigned divisor = (avr->data[UBRR0H] << 8 | avr->data[UBRR0L]) + 1;
    unsigned cycles_per_bit = divisor * (avr->data[UCSR0A] & U2X ? 8 : 16);
    for (avr_io_t *io = avr->io_port; io; io = io->next) {
        if (strcmp(io->kind, "uart") == 0) ((avr_uart_t *)io)->cycles_per_byte = BITS_PER_BYTE * cycles_per_bit;
    }
}

static avr_cycle_count_t each_millisecond(avr_t *chip, avr_cycle_count_t when, void *unused)
{
    time_the_line();
    if (line.sent_count > 0 && write(STDOUT_FILENO, line.sent, line.sent_count) < 0) exit(0);
    line.sent_count = 0;

    bool receiving = line.delivered < line.received_count;
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    int wait_ms = ms_to_wait(receiving);
    if (!receiving && poll(&input, 1, wait_ms) > 0) {
        ssize_t count = read(STDIN_FILENO, line.received, sizeof line.received);
        if (count <= 0) exit(0);
        line.received_count = (size_t)count;
        line.delivered = 0;
        avr_cycle_timer_register(avr, avr->frequency / BYTES_PER_S, deliver_byte, NULL);
    }
    return when + avr->frequency / 1000;
}

/* Full scale spans the supply, around a bias of half of it. The signal keeps its own time, so
 * firmware that samples late or at another rate gets other samples. */
static avr_cycle_count_t play_sample(avr_t *chip, avr_cycle_count_t when, void *unused)
{
    int sample = microphone.played < microphone.count ? microphone.samples[microphone.played] : 0;
    uint32_t code = (uint32_t)(sample - INT16_MIN) >> ADC_SHIFT;
    avr_raise_irq(microphone.pin, (code * SUPPLY_MV + ADC_TOP - 1) / ADC_TOP);
    microphone.played++;
    return when + avr->frequency / microphone.rate;
}

/* The recording starts over whenever the firmware turns the ADC's automatic trigger on. */
static void on_adc_control(avr_irq_t *irq, uint32_t value, void *unused)
{
    bool running = value & ADATE;
    if (running == microphone.running) return;
    microphone.running = running;
    microphone.played = 0;
    avr_cycle_timer_cancel(avr, play_sample, NULL);
    if (running) {
        avr_cycle_timer_register(avr, avr->frequency / microphone.rate / 2, play_sample, NULL);
    }
}

/* simavr does not join the timer to the ADC's trigger by itself. */
static void on_compare_match(avr_irq_t *irq, uint32_t raised, void *trigger)
{
    if (raised && (avr->data[ADCSRB] & ADTS_MASK) == ADTS_TIMER1_COMPB) avr_raise_irq(trigger, 1);
}

static void on_sleep(avr_t *chip, avr_cycle_count_t length) { cycles.idle += length + 1; }

/* A reset, as by the watchdog, cancels all timers. */
static void on_reset(avr_io_t *io)
{
    line.delivered = line.received_count;
    microphone.running = false;
    avr_cycle_timer_register(avr, avr->frequency / 1000, each_millisecond, NULL);
}

/* simavr 1.6 takes some forms of ADIW and SBIW for two words long, and so skips too far. GCC
 * divides by 32 that way. While the skip runs, a NOP stands in for the word after it. */
static int run_instruction(void)
{
    uint16_t *words = (uint16_t *)(void *)(avr->flash + avr->pc), next = words[1];
    if ((next & 0xFE0C) != 0x960C) return avr_run(avr);
    bool is_cpse = (words[0] & 0xFC00) == 0x1000, is_sbrc_or_sbrs = (words[0] & 0xFC08) == 0xFC00;
    bool is_sbic_or_sbis = (words[0] & 0xFD00) == 0x9900;
    if (!is_cpse && !is_sbrc_or_sbrs && !is_sbic_or_sbis) return avr_run(avr);
    words[1] = 0;
    int state = avr_run(avr);
    words[1] = next;
    return state;
}

/* One instruction. simavr enters an interrupt in no time, which the chip does not. */
static void step(void)
{
    uint8_t depth = avr->interrupts.running_ptr;
    int state = run_instruction();
    if (state == cpu_Done || state == cpu_Crashed) {
        fprintf(stderr, "The firmware stopped at 0x%04x.\n", (unsigned)avr->pc);
        exit(EXIT_FAILURE);
    }
    if (avr->interrupts.running_ptr > depth) {
        avr->cycle += INTERRUPT_ENTRY_CYCLES;
        cycles.interrupts += INTERRUPT_ENTRY_CYCLES;
    }
}

static unsigned stack_pointer(void) { return avr->data[R_SPL] | (unsigned)avr->data[R_SPH] << 8; }

static void count_step(const uint8_t *parts)
{
    static uint8_t part = PART_APPLICATION;
    bool interrupted = avr->interrupts.running_ptr > 0;
    uint8_t next = parts[avr->pc / 2];
    unsigned sp_before = stack_pointer();
    if (!interrupted && next != PART_CALLERS) {
        if (part < PART_FIRST_CORE && next >= PART_FIRST_CORE) {
            cycles.this_call = 0;
            cycles.call_sp = sp_before + avr->address_size;
        }
        part = next;
    }

    uint64_t before = avr->cycle - cycles.idle - cycles.interrupts;
    step();
    uint64_t spent = avr->cycle - cycles.idle - cycles.interrupts - before;
    *(interrupted ? &cycles.interrupts : &cycles.by_part[part]) += spent;
    if (interrupted || part < PART_FIRST_CORE) return;

    cycles.this_call += spent;
    if (cycles.this_call > cycles.longest_call) cycles.longest_call = cycles.this_call;
    /* The pointer is written high byte first, and means nothing until the low byte follows. */
    bool settled = avr->data[R_SPL] != (uint8_t)sp_before && avr->interrupts.running_ptr == 0;
    if (settled && stack_pointer() + cycles.core_stack_bytes < cycles.call_sp) {
        cycles.core_stack_bytes = cycles.call_sp - stack_pointer();
    }
}

/* Counts from the microphone's start to the recording's end, and writes a line of numbers. */
static void count_recording(const uint8_t *parts, const char *path)
{
    while (!microphone.running) step();
    cycles.idle = cycles.interrupts = 0;
    while (microphone.played <= microphone.count) count_step(parts);

    FILE *file = fopen(path, "w");
    if (!file) fail(path);
    fprintf(file, "%llu %llu %llu %u", (unsigned long long)cycles.idle,
            (unsigned long long)cycles.interrupts, (unsigned long long)cycles.longest_call,
            cycles.core_stack_bytes);
    for (int part = 0; part < MAX_PARTS; part++) {
        fprintf(file, " %llu", (unsigned long long)cycles.by_part[part]);
    }
    fputc('\n', file);
    if (fclose(file) != 0) fail(path);
}

static void wire_up(void)
{
    static avr_io_t board = {.kind = "board", .reset = on_reset};
    uint32_t no_console_and_no_naps = 0;
    avr->vcc = avr->avcc = SUPPLY_MV;
    avr->sleep = on_sleep;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console_and_no_naps);
    line.input = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
                            on_sent, NULL);
    microphone.pin = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0);
    avr_irq_register_notify(avr_iomem_getirq(avr, ADCSRA, NULL, AVR_IOMEM_IRQ_ALL), on_adc_control,
                            NULL);
    uint8_t compare_match = avr->flashend > UINT16_MAX ? TIMER1_COMPB_OF_MEGA : TIMER1_COMPB_OF_UNO;
    avr_irq_register_notify(avr_get_interrupt_irq(avr, compare_match) + AVR_INT_IRQ_PENDING,
                            on_compare_match,
                            avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_IN_TRIGGER));
    avr_register_io(avr, &board);
}

int main(int count, char **arguments)
{
    const char *given[128] = {['b'] = "0", ['r'] = "8000"};
    for (int option; (option = getopt(count, arguments, "c:f:i:b:m:r:up:t:")) != -1;) {
        given[option] = optarg;
        unpaced |= option == 'u';
        if (option == '?') return EXIT_FAILURE;
    }
    avr_global_logger_set(log_errors);
    if (!given['c'] || !given['f'] || !given['i'] || !(avr = avr_make_mcu_by_name(given['c']))) {
        fputs("It needs -c, -f and -i, and a chip that simavr knows.\n", stderr);
        return EXIT_FAILURE;
    }
    avr_init(avr);
    avr->frequency = (uint32_t)atol(given['f']);
    avr->reset_pc = (avr_flashaddr_t)atol(given['b']);

    size_t bytes;
    avr->flash = map_file(given['i'], true, &bytes);
    avr->codeend = avr->flashend;
    microphone.rate = (uint32_t)atol(given['r']);
    if (given['m']) {
        microphone.samples = map_file(given['m'], false, &bytes);
        microphone.count = bytes / sizeof(int16_t);
    }
    wire_up();
    avr_reset(avr);
    avr_regbit_set(avr, avr->reset_flags.extrf);

    if (given['p'] && given['t']) {
        count_recording(map_file(given['p'], false, &bytes), given['t']);
    }
    for (;;) step();
}
