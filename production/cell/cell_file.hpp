#pragma once

#include "production/pallet/pallet_file.hpp"

// A cell file, which lists the machines, the parts and their lots for one period.
namespace feedwright::production {

struct CellMachine {
    std::string name;
    optimizer::Named profile;
    std::optional<parser::Dialect> dialect; ///< for a profile that names none
    double rate = 0;                        ///< per hour: what running costs more than standing
    std::optional<int> magazine;            ///< overrides the profile's
};

/// One clamping of a part.
struct CellClamping {
    std::vector<Clamping> places;      ///< on a full pallet
    std::vector<std::size_t> machines; ///< that may run it
    Duration load;                     ///< for each part
    Duration unload;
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
    Duration period;
    int pallets = 1;
    int load_stations = 1;
    Duration transfer; ///< between a load station and a machine
    std::vector<CellMachine> machines;
    std::vector<CellPart> parts;
};

/// Throws Error.
Cell load_cell(const FileSource& files, const std::filesystem::path& path);

} // namespace feedwright::production
