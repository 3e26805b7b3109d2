#include "PDM.h"

Print Serial;
PDMClass PDM;

void setup();
void loop();

int main()
{
    setup();
    while (!feof(stdin)) {
        PDM.interrupt();
        loop();
    }
}
