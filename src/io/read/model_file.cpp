#include "io/read/model_file.hpp"

#include <filesystem>

#include "io/read/cdd.hpp"
#include "io/read/minibex.hpp"
#include "io/text/file.hpp"
#include "io/text/text.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

std::string readFileBeside(std::filesystem::path path, const char* extension) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path.replace_extension(extension), ignored) ? readFile(path) : "";
}

}  // namespace

ModelBuilder readModelFile(const std::string& path, NlHeader& header, const Watchdog& watchdog,
                           std::optional<std::size_t> objective_number) {
  const std::string extension = std::filesystem::path(path).extension();
  if (equalsInAnyCase(extension, ".ine") || equalsInAnyCase(extension, ".ext")) {
    throw InputError(path, "a polytope has no objective; give a model, and this file after --polytope");
  }
  const std::string bytes = readFile(path, watchdog);
  if (bytes.starts_with("\x1F\x8B")) throw InputError(path, "this file is compressed; unpack it with gunzip");
  if (!equalsInAnyCase(extension, ".nl") && !looksLikeNl(bytes)) return readMinibex(bytes, path, watchdog);
  return readNl(bytes, path, {readFileBeside(path, ".col"), readFileBeside(path, ".row")}, header, watchdog,
                objective_number);
}

void addPolytopeFile(ModelBuilder& builder, const std::string& path) {
  builder.addPolytope(
      readCdd(readFile(path, builder.watchdog()), path, builder.variables().size(), builder.watchdog()));
}

}  // namespace polybb
