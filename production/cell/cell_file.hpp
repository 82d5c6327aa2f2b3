#pragma once

#include "production/pallet/pallet_file.hpp"

namespace feedwright {

struct CellMachine {
    std::string name;
    Named profile;
    std::optional<Dialect> dialect; ///< for a profile that names none
    double rate = 0;                ///< per hour: what running costs more than standing
    std::optional<int> magazine;    ///< beats the profile's
};

/// One clamping of a part.
struct CellClamping {
    std::vector<Clamping> places;      ///< on a full pallet
    std::vector<std::size_t> machines; ///< that may run it
    double load = 0;                   ///< s, for each part
    double unload = 0;
    std::optional<int> fixtures;
};

struct CellPart {
    std::string name;
    int lot = 1;
    std::vector<CellClamping> clampings;
};

struct Cell {
    std::string name;
    Location where;
    Location period_at;
    double period = 0; ///< s
    int pallets = 1;
    int load_stations = 1;
    double transfer = 0; ///< s
    std::vector<CellMachine> machines;
    std::vector<CellPart> parts;
};

/// Throws Error.
Cell load_cell(const FileSource& files, const std::filesystem::path& path);

} // namespace feedwright
