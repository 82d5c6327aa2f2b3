// A small job for the tests of api/: a plate that is milled and then drilled.
#pragma once

#include "tests/support/namespaces.hpp"

#include <string>

namespace feedwright::test {

inline const std::string plate_program = R"nc(O1001 (PLATE)
G21 G17 G90 G94
(T1 10 MM FLAT END MILL 3 FLUTES CARBIDE)
(T2 6 MM HSS DRILL)
T1 M6
S4000 M3
G54 G0 X-40. Y10.
G43 H1 Z5. M8
(ROUGH)
G1 Z-2. F200.
X80. F600.
G0 Z5.
T2 M6
S1500 M3
G0 X10. Y30.
G43 H2 Z5. M8
G81 Z-8. R2. F120.
X30.
G80
M30
)nc";

inline const std::string plate_pallet = R"toml(format = 1
machine = "generic-hmc"
material = "aluminium-6061"
clamping = [{ program = "plate.nc", offset = "G54" }, { program = "plate.nc", offset = "G55" }]
)toml";

/// A program that calls O2, and that subprogram.
inline const std::string calling_program = "G21 G90\nS900 M3\nG0 X0. Y0. Z0.\nM98 P2\nM30\n";
inline const std::string called_program = "O0002\nG1 X100. F100.\nM99\n";

} // namespace feedwright::test
