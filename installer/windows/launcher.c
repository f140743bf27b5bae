/* retouch.exe and retouch-editor.exe: start the app's own Python on the command `retouch`.

   PYTHON_DLL is defined by the build. The libraries lie in a folder of their own, so that
   putting the programs on the path offers none of them to other programs. */

#define _WIN32_WINNT 0x0A00
#include <windows.h>

#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#define LONGEST_PATH 32768

/* `frozen` has multiprocessing start its workers through this program. */
static wchar_t START[] =
    L"import sys; sys.frozen = True; from retouch_gui.launch import main; sys.exit(main())";

static int fail(void) {
    const wchar_t *text = L"Retouch cannot load its folder _internal. "
                          L"Unpack the whole archive, or install Retouch again.";
    if (GetStdHandle(STD_ERROR_HANDLE))
        fwprintf(stderr, L"%ls\n", text);
    else
        MessageBoxW(NULL, text, L"Retouch", MB_ICONERROR);
    return 1;
}

int wmain(int count, wchar_t **given) {
    static wchar_t path[LONGEST_PATH + 64];
    if (!GetModuleFileNameW(NULL, path, LONGEST_PATH))
        return fail();
    wcscpy(wcsrchr(path, L'\\'), L"\\_internal");
    AddDllDirectory(path);
    wcscat(path, L"\\" PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    int (*run)(int, wchar_t **) = python ? (void *)GetProcAddress(python, "Py_Main") : NULL;
    wchar_t **arguments = calloc(count + 3, sizeof *arguments);
    if (!run || !arguments)
        return fail();
    arguments[0] = given[0];
    arguments[1] = L"-c";
    arguments[2] = START;
    for (int at = 1; at < count; at++)
        arguments[at + 2] = given[at];
    return run(count + 2, arguments);
}
