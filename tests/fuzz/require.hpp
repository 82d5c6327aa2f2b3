#pragma once

#include "tests/support/namespaces.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace feedwright::test {

/// Stops the fuzzer, which then saves the input.
inline void require(bool holds, std::string_view what) {
    if (!holds) {
        fmt::print(stderr, "broken: {}\n", what);
        std::abort();
    }
}

} // namespace feedwright::test
