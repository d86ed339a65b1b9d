#include "io/read/minibex.hpp"

#include <pthread.h>

#include <exception>
#include <system_error>

#include "io/read/minibex/model_parser.hpp"
#include "io/text/limits.hpp"

namespace polybb {
namespace {

// Few enough for the small stack of any thread that calls the library.
constexpr std::size_t kLevelsOnAnyStack = 50;
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
constexpr std::size_t kStackBytesForALevel = 6 * 1024;
#else
constexpr std::size_t kStackBytesForALevel = 24 * 1024;
#endif

// Runs `work` on a thread of its own, since only that gets a stack of a chosen size. Unused pages cost nothing.
void runWithStack(std::size_t bytes, const std::function<void()>& work) {
  struct Job {
    const std::function<void()>& work;
    std::exception_ptr error;
  } job{work, nullptr};
  const auto run = [](void* pointer) -> void* {
    Job& started = *static_cast<Job*>(pointer);
    try {
      started.work();
    } catch (...) {
      started.error = std::current_exception();
    }
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, bytes);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, run, &job);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "no stack for a deeply nested model");
  pthread_join(thread, nullptr);
  if (job.error) std::rethrow_exception(job.error);
}

}  // namespace

ModelBuilder readMinibex(std::string_view bytes, const std::string& file_name, const Watchdog& watchdog) {
  const auto source = std::make_shared<const Source>(file_name, bytes);
  std::optional<ModelBuilder> builder;
  std::set<std::uint32_t> integers;
  const auto parse = [&](std::size_t levels) {
    builder.emplace(source, watchdog).lateIntegers() = integers;
    minibex::parseModel(*source, *builder, levels);
  };
  do {
    try {
      parse(kLevelsOnAnyStack);
    } catch (const minibex::OutOfStack&) {
      runWithStack(limits::kNesting * kStackBytesForALevel, [&] { parse(limits::kNesting); });
    }
    integers.insert(builder->lateIntegers().begin(), builder->lateIntegers().end());
  } while (!builder->lateIntegers().empty());
  return std::move(*builder);
}

}  // namespace polybb
