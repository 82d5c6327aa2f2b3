// The commands that write whole new programs: `post`, `pallet` and `cell`.
#pragma once

#include "api/request.hpp"
#include "postproc/posting/post.hpp"
#include "production/cell/production.hpp"
#include "production/pallet/merge.hpp"

namespace feedwright::api {

/// `input.machine` is the machine that the program is to run on.
struct PostRequest : ProgramRequest {
    std::string from;
    std::string to;
    std::string units;
    std::optional<int> number;
    bool drops_unreached = false;
    std::string output;
};

struct PostResult : CommandOutput {
    postproc::Posted posted;
};

PostResult run_post(const PostRequest& request, const FileSource& files);

struct PalletRequest {
    std::string pallet;
    std::string machine;
    std::string output;
    std::string sheet;
    std::string report;
    std::optional<unsigned> threads;
    bool json = false;
};

/// Its files are the program, and then the sheet and the report if they were asked for.
struct PalletResult : CommandOutput {
    production::MergedPallet merged;
};

PalletResult run_pallet(const PalletRequest& request, const FileSource& files);

struct CellRequest {
    std::string cell;
    std::string output; ///< a folder
    std::string report;
    std::optional<unsigned> threads;
    bool json = false;
};

struct CellResult : CommandOutput {
    production::Production production;
};

CellResult run_cell(const CellRequest& request, const FileSource& files);

} // namespace feedwright::api
