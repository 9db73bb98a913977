// Drives the public API with the fuzzer's bytes, right and wrong calls mixed, and has the model judge the result.
#include <cstdio>
#include <cstdlib>

#include "property/stream.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const property::Stream stream = property::stream_from_bytes({data, size});
    if (!property::judge(stream).failure.empty()) {
        std::fputs(property::explain_failure(stream).c_str(), stderr);
        std::abort();
    }
    return 0;
}
