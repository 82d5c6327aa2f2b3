#pragma once

#include "parser/engine/program.hpp"

// The way into the readers of Siemens and Heidenhain.
namespace feedwright::parser {

/// The survey of a program for one of the two, by the options or by its text. Empty for any other.
/// Throws Error for a variant that we cannot read, and for a machine of another dialect.
std::optional<Survey> survey_conversational(const SourceFile& file, const ReadOptions& options);

} // namespace feedwright::parser
