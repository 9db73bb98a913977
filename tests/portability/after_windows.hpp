// <windows.h> as it is with MSVC, where min and max stay macros. libstdc++ undefines them, so they are put back
// once it and fmt have been read.
#pragma once

#include <windows.h>

#include <bits/stdc++.h>
#include <fmt/format.h>

#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
