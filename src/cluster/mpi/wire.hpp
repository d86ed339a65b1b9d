#pragma once

#include <string>
#include <string_view>

#include "cluster/protocol/messages.hpp"
#include "search/settings.hpp"

// What travels between ranks, as Boost.Serialization's binary archives. All ranks must run the same build.

namespace polybb {

// Callbacks stay on rank 0.
struct Job {
  Model model;
  Settings settings;
};

std::string packMessage(const Message& message);
Message unpackMessage(std::string_view bytes);

std::string packJob(const Model& model, const Settings& settings);
Job unpackJob(std::string_view bytes);

std::string packResult(const Result& result);
Result unpackResult(std::string_view bytes);

}  // namespace polybb
