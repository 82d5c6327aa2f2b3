#pragma once

#include "parser/engine/program.hpp"
#include "parser/toolpath/toolpath.hpp"

// A new program holds only what one run of its source has done, and reading it back cannot show
// what that run has missed. These checks start from the source's text instead: each block, and each
// word in it, must have had its effect, have none, or be refused by its line. `path` is the run's,
// with its transcript.
namespace feedwright {

/// The words of the blocks that have run. Throws Error at the first that nothing has used.
void account_for_words(const Program& program, const Toolpath& path, Diagnostics& diagnostics);

/// The blocks that have not run. Throws Error at the first that would move or switch anything,
/// unless `drops_them` allows that with a warning.
void account_for_unreached(Program& program, const Toolpath& path, bool drops_them,
                           Diagnostics& diagnostics);

} // namespace feedwright
