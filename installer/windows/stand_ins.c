/* What Windows 10 has and Wine 8 lacks. These go into the Wine of the tests, never into the app. */

#include <windows.h>

#define NOTHING(name) __declspec(dllexport) void *name(void) { return NULL; }

#ifdef bcryptprimitives
/* Libraries written in Rust take their random numbers here. */
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return SystemFunction036(bytes, (ULONG)count);
}
#endif

#ifdef icuuc
/* Qt links to ICU for text in rare encodings, and copes with finding none of them. */
NOTHING(UCNV_FROM_U_CALLBACK_SUBSTITUTE) NOTHING(UCNV_TO_U_CALLBACK_SUBSTITUTE)
NOTHING(ucnv_cbFromUWriteUChars) NOTHING(ucnv_cbToUWriteUChars) NOTHING(ucnv_close)
NOTHING(ucnv_countAvailable) NOTHING(ucnv_fromUCountPending) NOTHING(ucnv_fromUnicode)
NOTHING(ucnv_getAvailableName) NOTHING(ucnv_getFromUCallBack) NOTHING(ucnv_getMaxCharSize)
NOTHING(ucnv_getName) NOTHING(ucnv_getStandardName) NOTHING(ucnv_getToUCallBack)
NOTHING(ucnv_open) NOTHING(ucnv_reset) NOTHING(ucnv_setFromUCallBack)
NOTHING(ucnv_setToUCallBack) NOTHING(ucnv_toUCountPending) NOTHING(ucnv_toUnicode)
#endif

#ifdef mscms
/* Qt reads the monitor's profile with these, and Wine's aborts. Retouch reads it without them. */
NOTHING(CloseColorProfile) NOTHING(GetColorProfileFromHandle) NOTHING(OpenColorProfileW)
NOTHING(WcsCreateIccProfile)
#endif
