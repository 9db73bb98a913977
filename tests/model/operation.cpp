#include "model/operation.hpp"

namespace model {

Dependency::Dependency(const Barrier& barrier, std::size_t on_queue, VkQueueFlags flags)
    : queue(on_queue),
      first(first_scope(barrier.src_stages, flags)),
      src_stages(named_stages(barrier.src_stages, flags)),
      second(second_scope(barrier.dst_stages, flags)),
      dst_stages(named_stages(barrier.dst_stages, flags)),
      src_accesses(barrier.src_accesses),
      dst_accesses(barrier.dst_accesses) {}

Reach Operation::reach(const Dependency& dependency, bool in_range) const {
    if (available_before(dependency.queue, dependency.first)) {
        return Reach::available;
    }
    const bool direct = queue == dependency.queue && (stage & dependency.first) != 0;
    if (!direct && !precedes(dependency.queue, dependency.first)) {
        return Reach::none;
    }
    // A read leaves nothing to make available, and the writes of a transition become available by themselves.
    if (writes == 0 || stage == no_stage) {
        return Reach::available;
    }
    const bool in_access_scope = direct && in_range && (stage & dependency.src_stages) != 0 &&
                                 (writes & ~named_accesses(dependency.src_accesses, stage)) == 0;
    return in_access_scope ? Reach::available : Reach::ordered;
}

void Operation::extend(const Dependency& dependency, Reach reach, bool in_range) {
    if (reach != Reach::none) {
        ordered_.at(dependency.queue) |= dependency.second;
    }
    if (reach == Reach::available) {
        available_.at(dependency.queue) |= dependency.second;
        if (writes != 0 && in_range && dependency.dst_accesses != 0) {
            visible_.push_back({dependency.queue, dependency.dst_stages, dependency.dst_accesses});
        }
    }
}

void Operation::signal(const Signal& signal, VkQueueFlags flags) {
    const Dependency dependency{{.src_stages = signal.stages}, signal.queue, flags};
    if (signalled_.at(signal.queue) == 0 && reach(dependency, false) != Reach::none) {
        signalled_.at(signal.queue) = signal.value;
    }
    for (Visibility& visible : visible_) {
        if ((visible.followers >> signal.queue & 1U) != 0 && visible.signalled.at(signal.queue) == 0) {
            visible.signalled.at(signal.queue) = signal.value;
        }
    }
}

void Operation::awaited(std::size_t waiter, std::size_t timeline, std::uint64_t value) {
    for (Visibility& visible : visible_) {
        if (visible.signalled.at(timeline) != 0 && visible.signalled.at(timeline) <= value) {
            visible.followers |= waiter == max_queues ? ~0U : 1U << waiter;
        }
    }
}

bool Operation::signalled(std::size_t timeline, std::uint64_t value) const {
    return signalled_.at(timeline) != 0 && signalled_.at(timeline) <= value;
}

bool Operation::precedes(std::size_t on_queue, Stages stages) const {
    return finished || (ordered_.at(on_queue) & stages) != 0;
}

bool Operation::available_before(std::size_t on_queue, Stages stages) const {
    return finished || (available_.at(on_queue) & stages) != 0;
}

Accesses Operation::visible_to(std::size_t on_queue, Stages single_stage) const {
    const bool host = single_stage == stage::host;
    if (finished && !host) {
        return ~Accesses{0};
    }
    Accesses accesses = 0;
    for (const Visibility& visible : visible_) {
        const bool follows = host ? (visible.followers >> on_queue & 1U) != 0 : visible.queue == on_queue;
        if (follows && (visible.stages & single_stage) != 0) {
            accesses |= named_accesses(visible.accesses, single_stage);
        }
    }
    return accesses;
}

}  // namespace model
