// Records between ranks, by plain messages.
#pragma once

#include <functional>
#include <optional>

#include "thalweg/core/record.hpp"

namespace thalweg {

enum class Topic { schedule = 1, to_helper = 11, to_leader };

struct Letter {
  int from;
  Record message;
};

inline constexpr int any_rank = -1;

/// Returns at once, since MPI need not take a message before its receiver does. The message waits
/// in an outbox, which the next two functions move on.
void send(int rank, Topic topic, const Record& message);
std::optional<Letter> try_receive(int rank, Topic topic);
/// Whether the outbox is empty, as it must be before MPI ends; or has nothing on a topic.
bool is_all_sent(std::optional<Topic> topic = {});

/// Sleeps between looks, since a spinning rank slows those that share its core.
void wait_until(const std::function<bool()>& is_done);

}  // namespace thalweg
