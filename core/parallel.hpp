// Runs work on several threads, so that no result depends on how many there are.
#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <optional>
#include <thread>
#include <vector>

namespace feedwright::inline core {

/// Runs both functions, on two threads if that many are allowed and available. They must share
/// nothing that either changes.
template <typename First, typename Second>
void side_by_side(unsigned threads, First first, Second second) {
    std::future<void> other = std::async(
        threads > 1 ? std::launch::async | std::launch::deferred : std::launch::deferred, second);
    first();
    other.get();
}

inline unsigned all_cores() {
    return std::max(1U, std::thread::hardware_concurrency());
}

/// Calls `work` with each index under `count`, on up to `threads` threads. If several calls
/// throw, the exception of the lowest index is the one that is passed on.
template <typename Work>
void for_each_index(std::size_t count, unsigned threads, Work work) {
    std::atomic<std::size_t> next = 0;
    std::vector<std::exception_ptr> failures(count);
    const auto take_turns = [&] {
        for (std::size_t i = next++; i < count; i = next++) {
            try {
                work(i);
            } catch (...) {
                failures[i] = std::current_exception();
                next = count;
            }
        }
    };
    std::vector<std::future<void>> others(std::clamp<std::size_t>(count, 1, std::max(threads, 1U)) -
                                          1);
    for (std::future<void>& other : others) {
        other = std::async(std::launch::async | std::launch::deferred, take_turns);
    }
    take_turns();
    others.clear();
    for (const std::exception_ptr& failure : failures) {
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
}

/// The list of `make(0)`, `make(1)` and so on.
template <typename Make>
auto made_in_parallel(std::size_t count, unsigned threads, Make make) {
    using Made = decltype(make(std::size_t{}));
    std::vector<std::optional<Made>> slots(count);
    for_each_index(count, threads, [&](std::size_t i) { slots[i].emplace(make(i)); });
    std::vector<Made> made;
    made.reserve(count);
    for (std::optional<Made>& slot : slots) {
        made.push_back(*std::move(slot));
    }
    return made;
}

} // namespace feedwright::inline core
