/* MinGW's headers stand in for Microsoft's, but for two attributes that only GCC takes there. */
#include <_mingw.h>
#undef __MINGW_ATTRIB_DEPRECATED
#undef __MINGW_ATTRIB_NORETURN
#define __MINGW_ATTRIB_DEPRECATED
#define __MINGW_ATTRIB_NORETURN
