// A recorder's commit into another recorder.
#include "passes.hpp"

namespace expect {

struct Nested : Scene {
    sluice::Recorder primary{tracker}, secondary{tracker};
};

TEST_CASE_METHOD(Nested, "a secondary's entry is a barrier in the primary, or else part of the primary's own entry") {
    step(image, usage::copy_dst);
    step_on(primary, buffer, usage::copy_dst);
    secondary.use(image, fragments_sample);
    step_on(secondary, buffer, compute_reads);
    step_on(secondary, buffer, compute_writes);
    CHECK_THAT(secondary.commit(primary), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_READ)));
    CHECK(tracker.layout(image) == TRANSFER_DST);
    CHECK_THAT(step_on(primary, buffer, usage::copy_src), Only(from(COMPUTE, STORAGE_WRITE).to(COPY, TRANSFER_READ)));
    CHECK_THAT(primary.commit(), Only(upload_sampled));
}

TEST_CASE_METHOD(Nested, "a secondary that reads and then writes also waits for the primary's readers") {
    step_on(primary, buffer, compute_reads);
    step_on(secondary, buffer, usage::vertex_buffer);
    CHECK_THAT(step_on(secondary, buffer, usage::copy_dst), Only(from(ATTRIBUTES).to(COPY)));
    CHECK_THAT(secondary.commit(primary), Only(from(COMPUTE).to(ATTRIBUTES)));
}

TEST_CASE_METHOD(Nested, "a secondary inside a pass gets its barriers before the primary, or is refused") {
    const sluice::Image texture = add(image_info());
    step(texture, usage::copy_dst);
    step_on(primary, buffer, usage::copy_dst);
    attach_part(primary, image, 0);
    static_cast<void>(primary.begin_rendering());

    step_on(secondary, buffer, usage::vertex_buffer);
    CHECK(refusal(secondary.commit(primary).result) == Result::inside_rendering);
    secondary.reset();
    step_on(secondary, texture, fragments_sample);
    CHECK_THAT(secondary.commit(primary), NoBarrier());
    primary.end_rendering();
    CHECK_THAT(primary.commit(), Only(first_cleared, upload_sampled));
}

TEST_CASE_METHOD(Nested, "a secondary with a barrier of its own can't run inside a pass") {
    attach_part(primary, image, 0);
    static_cast<void>(primary.begin_rendering());
    step_on(secondary, buffer, usage::storage_write(Shader::fragment));
    step_on(secondary, buffer, usage::storage_read(Shader::fragment));
    CHECK(refusal(secondary.commit(primary).result) == Result::inside_rendering);
}

TEST_CASE_METHOD(Nested, "a secondary is committed as often as it is executed, into a recorder or the tracker") {
    const Barrier again = from(COMPUTE, STORAGE_WRITE).to(COMPUTE, STORAGE_WRITE);
    step_on(secondary, buffer, compute_writes);
    CHECK_THAT(secondary.commit(primary), NoBarrier());
    CHECK_THAT(secondary.commit(primary), Only(again));
    CHECK_THAT(primary.commit(), NoBarrier());
    CHECK_THAT(secondary.commit(tracker), Only(again));
}

TEST_CASE_METHOD(Nested, "a secondary needs another recorder of its tracker, between steps") {
    Scene other;
    step_on(secondary, buffer, compute_writes);
    CHECK(refusal(secondary.commit(secondary).result) == Result::invalid_id);
    CHECK(refusal(secondary.commit(other.tracker).result) == Result::invalid_id);
    primary.use(buffer, usage::copy_dst);
    CHECK(refusal(secondary.commit(primary).result) == Result::wrong_order);
    static_cast<void>(primary.flush());
    CHECK_THAT(secondary.commit(primary), Only(from(COPY, TRANSFER_WRITE).to(COMPUTE, STORAGE_WRITE)));
}

}  // namespace expect
