#pragma once

// A test names things of several folders at once, so it sees them all without their prefixes.
// clang-format off
namespace feedwright::parser {}
namespace feedwright::machines {}
namespace feedwright::optimizer {}
namespace feedwright::postproc {}
namespace feedwright::production {}
namespace feedwright::reports {}
// clang-format on

namespace feedwright::test {

using namespace parser;
using namespace machines;
using namespace optimizer;
using namespace postproc;
using namespace production;
using namespace reports;

} // namespace feedwright::test
