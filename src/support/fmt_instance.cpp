// The one compiled copy of {fmt}'s formatter. Debian has no static libfmt, and its header-only mode would add
// seconds to the compilation of every file that formats a message.
#define FMT_HEADER_ONLY
#include <fmt/format.h>

namespace polybb {

// Taking their addresses makes the compiler emit the functions that <fmt/core.h> only declares.
extern const auto kFmtFormatter = static_cast<std::string (*)(fmt::string_view, fmt::format_args)>(&fmt::vformat);
extern const auto kFmtAssertionHandler = &fmt::detail::assert_fail;

}  // namespace polybb
