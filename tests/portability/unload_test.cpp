#include <dlfcn.h>

#include "unit/scene.hpp"

namespace expect {

TEST_CASE_METHOD(Scene, "a module that used recorders, a plan and an explainer can be unloaded") {
    sluice::Recorder own{tracker}, left_behind{tracker};
    void* module = dlopen(SLUICE_PLUGIN, RTLD_NOW);
    REQUIRE(module != nullptr);
    using Run = void(sluice::Tracker&, sluice::Recorder&, sluice::Buffer, sluice::Recorder&);
    reinterpret_cast<Run*>(dlsym(module, "run_plugin"))(tracker, own, buffer, left_behind);
    REQUIRE(dlclose(module) == 0);
    REQUIRE(dlopen(SLUICE_PLUGIN, RTLD_NOW | RTLD_NOLOAD) == nullptr);

    CHECK_THAT(left_behind.commit(), Only(from(ATTRIBUTES).to(COPY)));
    CHECK_THAT(own.commit(), Only(from(COPY, TRANSFER_WRITE).to(COPY, TRANSFER_WRITE)));
    own.reset();
    sluice::Plan reused{tracker};
    reused.use(buffer, compute_reads);
    CHECK_THAT(reused.commit()[0], Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
}

}  // namespace expect
