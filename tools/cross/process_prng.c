// The one function of bcryptprimitives.dll that Rust's standard library imports, to seed its hash maps.
// Windows 10 has that library and Wine 8 does not, so tools/cross/install builds this in its place.

#include <windows.h>

#include <ntsecapi.h>

// Fills `data` with `size` random bytes, from the older function that Wine does have.
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return size <= MAXDWORD && RtlGenRandom(data, (ULONG)size);
}
