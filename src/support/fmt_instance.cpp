// The one compiled copy of {fmt}'s library functions. Debian has no static libfmt, and the header-only mode would
// add seconds to the compilation of every file that formats a message.
#define FMT_HEADER_ONLY
#include <fmt/format.h>

namespace polybb {

// This file is compiled without inlining, so taking these addresses emits them and all that they call.
extern const auto kFmtFormatter = static_cast<std::string (*)(fmt::string_view, fmt::format_args)>(&fmt::vformat);
#if FMT_VERSION >= 120000
extern const auto kFmtAssertionHandler = &fmt::assert_fail;
#else
extern const auto kFmtAssertionHandler = &fmt::detail::assert_fail;
#endif

}  // namespace polybb
