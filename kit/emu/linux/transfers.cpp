// Input and output whose arguments hold pointers or differ in layout, and waiting for it.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/uio.h>

#include <algorithm>
#include <climits>
#include <vector>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

/// The host's has no padding.
struct EpollEvent {
  uint32_t events;
  uint32_t padding;
  uint64_t data;
};
constexpr int most_events_at_once = 1024;

/// Turns a guest pointer that was copied from the guest into the host's.
bool lend(AddressSpace& space, void*& pointer, uint64_t size, bool is_written) {
  const auto address = reinterpret_cast<uint64_t>(pointer);
  const std::optional<uint64_t> lent = address == 0 ? 0 : space.lend(address, size, is_written);
  pointer = reinterpret_cast<void*>(lent.value_or(0));
  return lent || size == 0;
}

int64_t copy_vectors(AddressSpace& space, uint64_t address, uint64_t count, bool is_written,
                     std::vector<iovec>& vectors) {
  if (count > IOV_MAX) {
    return -EINVAL;
  }
  vectors.resize(count);
  if (!space.read(address, vectors.data(), count * sizeof(iovec))) {
    return -EFAULT;
  }
  for (iovec& vector : vectors) {
    if (vector.iov_len > SSIZE_MAX) {
      return -EINVAL;
    }
    if (!lend(space, vector.iov_base, vector.iov_len, is_written)) {
      return -EFAULT;
    }
  }
  return 0;
}

int64_t transfer_vectors(Call& call, bool is_written) {
  std::vector<iovec> vectors;
  const int64_t error = copy_vectors(call.space, call.guest[1], call.guest[2], is_written, vectors);
  call.point(1, vectors.data());
  return error != 0 ? error : call.forward();
}

int64_t transfer_message(Call& call, bool is_received) {
  msghdr given{};
  if (!call.space.read(call.guest[1], given)) {
    return -EFAULT;
  }
  msghdr message = given;
  std::vector<iovec> vectors;
  if (const int64_t error = copy_vectors(call.space, reinterpret_cast<uint64_t>(given.msg_iov),
                                         given.msg_iovlen, is_received, vectors);
      error != 0) {
    return error;
  }
  if (!lend(call.space, message.msg_name, message.msg_namelen, is_received) ||
      !lend(call.space, message.msg_control, message.msg_controllen, is_received)) {
    return -EFAULT;
  }
  message.msg_iov = vectors.data();
  call.point(1, &message);
  const int64_t result = call.forward();
  given.msg_namelen = message.msg_namelen;
  given.msg_controllen = message.msg_controllen;
  given.msg_flags = message.msg_flags;
  return is_received && result >= 0 ? call.give(1, given, result) : result;
}

/// Whether the option's value is known to hold no pointer.
bool is_plain_option(int level, int name) {
  // Later ones belong to packet filters, whose tables do.
  constexpr int first_filter_option = 64;
  switch (level) {
    case SOL_SOCKET:
      return name != SO_ATTACH_FILTER && name != SO_ATTACH_REUSEPORT_CBPF;
    case IPPROTO_TCP:
      return name != TCP_ZEROCOPY_RECEIVE;
    case IPPROTO_IP:
    case IPPROTO_IPV6:
      return name < first_filter_option;
    default:
      return level == IPPROTO_UDP;
  }
}

}  // namespace

int64_t read_vectors(Call& call) {
  return transfer_vectors(call, true);
}

int64_t write_vectors(Call& call) {
  return transfer_vectors(call, false);
}

int64_t send_message(Call& call) {
  return transfer_message(call, false);
}

int64_t receive_message(Call& call) {
  return transfer_message(call, true);
}

int64_t access_socket_option(Call& call) {
  return is_plain_option(call.integer(1), call.integer(2)) ? call.forward() : -ENOPROTOOPT;
}

int64_t poll_descriptors(Call& call) {
  return wait_under_mask(call, call.guest[3], call.guest[4], call.host[3]);
}

int64_t select_descriptors(Call& call) {
  const uint64_t set_size = align_up(std::max(call.integer(0), 0), 64) / CHAR_BIT;
  // The address and size of a signal set.
  std::array<uint64_t, 2> mask{};
  if (!call.lend(1, set_size, true) || !call.lend(2, set_size, true) ||
      !call.lend(3, set_size, true) ||
      (call.guest[5] != 0 && !call.space.read(call.guest[5], mask))) {
    return -EFAULT;
  }
  call.point(5, mask.data());
  return wait_under_mask(call, mask[0], mask[1], mask[0]);
}

int64_t control_epoll(Call& call) {
  EpollEvent given{};
  if (call.integer(1) != EPOLL_CTL_DEL && !call.space.read(call.guest[3], given)) {
    return -EFAULT;
  }
  epoll_event event{given.events, {.u64 = given.data}};
  call.point(3, &event);
  return call.forward();
}

int64_t wait_on_epoll(Call& call) {
  std::vector<epoll_event> events(std::clamp(call.integer(2), 0, most_events_at_once));
  call.point(1, events.data());
  call.host[2] = events.size();
  const int64_t count = wait_under_mask(call, call.guest[4], call.guest[5], call.host[4]);
  for (int64_t index = 0; index < count; ++index) {
    const EpollEvent event{events[index].events, 0, events[index].data.u64};
    if (!call.space.write(call.guest[1] + index * sizeof event, event)) {
      return -EFAULT;
    }
  }
  return count;
}

}  // namespace kit::emu::linux
