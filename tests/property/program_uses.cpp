// A program's uses, sets, releases, aliases and assumptions.
#include <algorithm>

#include "model/print.hpp"
#include "property/program.hpp"

namespace property {

void Performance::use(const PastUse& use) {
    const Subject& subject = *use.subject;
    const model::Access access = access_of(subject, use.usage, use.range, options_, queue_flags());
    // Attachments are accessed in rasterization order, which the model doesn't know. And the host is in no pass.
    if (pass_ && (pass_->subject == &subject || access.stages == model::stage::host ||
                  model::attachment_writes(access, ~0U).accesses != 0)) {
        return;
    }
    const Feature feature = access.stages == model::stage::host ? Feature::host
                            : access.discard                    ? Feature::discard
                                                                : Feature::use;
    if (!call({feature}, {access.handle}, "use " + model::print(access), [&] {
            return subject.with_range(use.range,
                                      [&](auto id, auto part) { return cuts_.uses().use(id, use.usage, part); });
        })) {
        return;
    }
    cuts_.has_used_slices = cuts_.has_used_slices || (!use.subject->model.is_image() && use.range != model::Range{});
    cuts_.is_more_careful = cuts_.is_more_careful || (feature == Feature::host && &cuts_.steps() != &rig_.tracker());
    note_range(subject, use.range);
    past_uses_.push_back(use);
    pending_.push_back(access);
    touched_.insert(access.handle);
    step_open_ = true;
}

// A recorder doesn't know that the rest of a release is acquired along with a part of it.
void Performance::note_range(const Subject& subject, const model::Range& range) {
    if (subject.released && subject.model.cells(range).size() < subject.model.cell_count()) {
        cuts_.excuse_in_recorder(sluice::Result::released);
        // And its own release may be two, if the entry has some of it.
        cuts_.owners_may_differ |= cuts_.released_in_recorders.contains(subject.model.handle);
    }
}

void Performance::use_again(Dice& dice) {
    if (!past_uses_.empty()) {
        use(PastUse{past_uses_[past_uses_.size() - 1 - dice.below(std::min<std::size_t>(past_uses_.size(), 3))]});
    }
}

bool Performance::use_set(const Bindless& bindless) {
    const VkQueueFlags flags = queue_flags();
    const bool runs = std::ranges::any_of(model::bits_of(bindless.usage.stages()),
                                          [&](model::Stages stage) { return model::queue_runs(flags, stage); });
    if (!runs || !call({Feature::set}, bindless.members, "use set " + std::to_string(&bindless - sets_.data()),
                       [&] { return cuts_.uses().use(bindless.set); })) {
        return false;
    }
    for (const model::Handle member : bindless.members) {
        pending_.push_back(access_of(subjects_.at(member - 1), bindless.usage, {}, options_, queue_flags()));
        touched_.insert(member);
    }
    return step_open_ = true;
}

// A commit also gets ready the members that were inserted after the set's last use. So each is used at once.
void Performance::change_set(Dice& dice, bool insert) {
    Bindless& bindless = dice.among(sets_);
    const Subject& subject = dice.among(subjects_);
    const model::Handle handle = subject.model.handle;
    const auto change = [&](bool inserts) {
        std::string text = (inserts ? "insert #" : "erase #") + std::to_string(handle) + ", set " +
                           std::to_string(&bindless - sets_.data());
        const sluice::Result result = subject.with_id([&](auto id) {
            return inserts ? rig_.tracker().insert(bindless.set, id) : rig_.tracker().erase(bindless.set, id);
        });
        if (rig_.accepted(result, Expect::either, [&] { return text; })) {
            inserts ? void(bindless.members.insert(handle)) : void(bindless.members.erase(handle));
        }
    };
    // A set remembers a member's last two stays exactly, and errs towards more reads before those.
    if (bindless.members.contains(handle) == insert || (insert && ++bindless.stays[handle] > 2)) {
        return;
    }
    end_step();
    // Earlier recorders would get the new member ready too, for a read that the trace doesn't have.
    if (insert && pass_) {
        return;
    }
    if (insert && cuts_.has_waiting_recorders()) {
        cuts_.commit_all();
    }
    change(insert);
    if (bindless.members.contains(handle) && !use_set(bindless)) {
        change(false);
    }
}

void Performance::release(Dice& dice) {
    if ((options_ & option::several_queues) == 0) {
        return;
    }
    Subject& subject = dice.among(subjects_);
    const std::uint32_t to = dice.below(queues_.size() + 1);
    const sluice::Queue queue = to < queues_.size() ? queues_[to] : sluice::external_queue;
    const model::Range range = choose_range(subject, dice);
    const sluice::Usage next = choose_usage(subject, 0, dice).usage;
    const std::string text =
        "release to q" + std::to_string(to) + " " + model::print(access_of(subject, next, range, options_, ~0U));
    const auto all_are_released = [&](bool released) {
        return std::ranges::all_of(subject.model.cells(range),
                                   [&](std::size_t cell) { return state_of(subject, cell).may_refuse() == released; });
    };
    const bool was_here = all_are_released(false);
    if (!call({Feature::release}, {subject.model.handle}, text, [&] {
            return subject.with_range(range, [&](auto id, auto part) {
                if constexpr (std::is_same_v<decltype(id), sluice::Image>) {
                    return cuts_.uses().release(id, queue, next, part);
                } else {
                    return cuts_.uses().release(id, queue, part);
                }
            });
        })) {
        return;
    }
    const std::vector<model::Queue>& all = trace_.device.queues;
    const bool may_be_real = to == all.size() || (!subject.model.concurrent && all[to].family != all[queue_].family);
    if (may_be_real) {
        touched_.insert(subject.model.handle);
        subject.released = true;
    }
    step_open_ = true;
    past_uses_.push_back({&subject, next, range});
    end_step();

    // A recorder takes its own release as real, where the tracker may know that none is needed.
    found.push_back(verdicts_ == nullptr ? was_here && all_are_released(true) : verdicts_->at(found.size()));
    if (may_be_real && &cuts_.steps() != &rig_.tracker()) {
        cuts_.owners_may_differ |= !found.back();
        cuts_.released_in_recorders.insert(subject.model.handle);
    }
}

void Performance::alias(Dice& dice) {
    const Subject& from = dice.among(subjects_);
    const Subject& to = dice.among(subjects_);
    const bool has_batch = dice.one_in(2) && cuts_.plan() == nullptr;
    const model::Alias alias{from.model.handle, to.model.handle};
    const std::string text = "alias #" + std::to_string(alias.from) + " to #" + std::to_string(alias.to) +
                             (has_batch ? ", with a batch" : "");
    const auto make = [&](auto old_id, auto new_id) {
        return has_batch ? cuts_.steps().alias(rig_.cmd(), old_id, new_id).result : cuts_.uses().alias(old_id, new_id);
    };
    if (call({Feature::alias}, {alias.from, alias.to}, text, [&] {
            return from.with_id(
                [&](auto old_id) { return to.with_id([&](auto new_id) { return make(old_id, new_id); }); });
        })) {
        cuts_.is_more_careful = cuts_.is_more_careful || &cuts_.steps() != &rig_.tracker();
        cuts_.add({{alias, {alias.from, alias.to}}});
    }
}

void Performance::assume(Dice& dice) {
    const Subject& subject = dice.among(subjects_);
    const model::Range range = choose_range(subject, dice);
    const sluice::Usage usage = choose_usage(subject, 0, dice).usage;
    model::Access access = access_of(subject, usage, range, options_ & ~option::unified_layouts, queue_flags());
    if (trace_.device.joins_aspects(subject.model)) {
        access.range.image.aspectMask = 0;
    }
    if (access.stages == usage.stages() &&
        call({Feature::assume}, {access.handle}, "assume " + model::print(access), [&] {
            return subject.with_range(range, [&](auto id, auto part) { return cuts_.uses().assume(id, usage, part); });
        })) {
        note_range(subject, range);
        cuts_.add({{model::Outside{access}, {access.handle}}});
    }
}

}  // namespace property
