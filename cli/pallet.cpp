#include "cli/cell_commands.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "optimizer/job/shop.hpp"
#include "reports/pallet_sheet.hpp"

namespace feedwright {

int run_command(const PalletCommand& command, Console& console) {
    if (command.sheet == "-") {
        throw UsageError{"--sheet needs a file of its own", "give it another name"};
    }
    const Pallet pallet = load_pallet(disk_files(), command.pallet);
    if (command.machine.empty() && !pallet.machine) {
        throw Error{pallet.where, "the pallet names no machine",
                    R"(add machine = "NAME", or give --machine)"};
    }
    const Named machine =
        command.machine.empty()
            ? *pallet.machine
            : known_as(shop_names(disk_files(), std::filesystem::path{command.pallet}.parent_path())
                           .machines,
                       {command.machine});
    MergedPallet merged = build_pallet(
        disk_files(), pallet, load_machine(disk_files(), machine.name, machine.where), all_cores());
    merged.files.emplace_back(command.pallet);
    merged.files.push_back(machine_file(machine.name, machine.where).value_or(""));

    const std::string text = sheet_text(merged, command.output);
    const std::string sheet =
        upper_case(command.sheet).ends_with(".CSV") ? sheet_csv(merged) : text;
    std::vector<FileToWrite> files;
    if (command.output != "-") {
        files.push_back({command.output, merged.bytes});
    }
    if (!command.sheet.empty()) {
        files.push_back({command.sheet, sheet});
    }
    const std::string page = sheet_page(merged, command.output);
    if (!command.report.empty()) {
        files.push_back({command.report, page});
    }
    refuse_to_overwrite(files, merged.files);
    console.report(merged.diagnostics);
    write_files(files);
    const std::string summary =
        command.json ? pallet_json(merged, command.pallet, command.output) : text;
    if (command.output == "-") {
        console.print(merged.bytes);
        console.print_aside(summary);
    } else {
        console.print(summary);
    }
    return status_done;
}

} // namespace feedwright
