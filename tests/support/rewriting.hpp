#pragma once

#include "postproc/rewrite/optimize.hpp"
#include "tests/support/namespaces.hpp"

namespace feedwright::test {

/// TOML without its `format` and `units` lines: all lengths are mm.
Setting settings(const std::string& toml, const std::string& file = "test.toml");

/// A machine with no acceleration and no waits, so that time is length ÷ feed. `more` goes on in
/// its [axes] table.
std::string plain_machine(int max_rpm, const std::string& more = "max_feed = 20000\n");

/// `machine` and `material` are TOML, a built-in's name, or empty for none.
Setup setup_of(const std::string& machine, const std::string& material = "",
               const std::string& job = "");

Rewrite rewrite_of(const std::string& program, const Setup& setup);

Toolpath path_of(const std::string& program, const Setup& setup);

/// mm/min; of each feed move of the rewritten program.
std::vector<double> feeds_of_rewrite(const std::string& program, const Setup& setup);

/// For each move of `after`, the feed of the move of `before` that it is, or is a piece of. Empty
/// if the paths differ.
std::vector<double> programmed_feeds(const Toolpath& before, const Toolpath& after);

/// Every diagnostic, as it is printed.
std::string said_by(const Rewrite& rewrite);

} // namespace feedwright::test
