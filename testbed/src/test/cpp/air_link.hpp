// A station's end of the TCP stream to the simulated air; AirLink.java and AirService.java are the other end.
#pragma once

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <complex>
#include <cstdint>
#include <string>
#include <uhd/exception.hpp>
#include <vector>

using Sample = std::complex<float>;
using Channels = std::vector<std::vector<Sample>>;

class AirLink {
public:
    AirLink(int port, bool is_ue, const std::string& name, size_t antennas, int fft_size)
        : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
        sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
        int on = 1;
        setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) fail("is not there");
        put(GREETING, 4);
        put(is_ue, 1);
        put(name.size(), 2);
        out_ += name;
        put(antennas, 4);
        put(fft_size, 4);
        put(0, 1);  // A board has no cell file, and so no keys to compare.
        flush();
        std::string refusal(get(2), ' ');
        read_fully(refusal.data(), refusal.size());
        if (!refusal.empty()) fail("refused: " + refusal);
        for (uint64_t keys = get(1); keys > 0; keys--) get(4);
        start = get(8);
    }

    ~AirLink() { close(socket_); }

    // False if the air has not reached the samples' end yet; the same request must then be made again.
    bool receive(int64_t time, Channels& samples, double timeout_seconds) {
        size_t count = samples[0].size();
        if (!waiting_) request(RECEIVE, time, count);
        flush();
        pollfd readable{socket_, POLLIN, 0};
        waiting_ = poll(&readable, 1, static_cast<int>(1000 * timeout_seconds)) <= 0;
        if (waiting_) return false;
        if (get(1) == 0) fail("has ended");
        std::vector<float> planes(2 * count);
        for (auto& channel : samples) {
            read_fully(planes.data(), planes.size() * sizeof(float));
            for (size_t n = 0; n < count; n++) channel[n] = {planes[n], planes[count + n]};
        }
        return true;
    }

    void transmit(int64_t time, const Channels& samples) {
        request(TRANSMIT, time, samples[0].size());
        for (const auto& channel : samples) {
            for (Sample sample : channel) put_float(sample.real());
            for (Sample sample : channel) put_float(sample.imag());
        }
    }

    int64_t start = 0;

private:
    static constexpr uint32_t GREETING = 0x53744101;
    static constexpr int RECEIVE = 1;
    static constexpr int TRANSMIT = 2;

    [[noreturn]] static void fail(const std::string& what) { throw uhd::io_error("the air " + what); }

    void request(int kind, int64_t time, size_t count) {
        put(kind, 1);
        put(time, 8);
        put(count, 4);
    }

    // Integers are big-endian, and samples little-endian.
    void put(uint64_t value, int bytes) {
        while (bytes-- > 0) out_ += static_cast<char>(value >> 8 * bytes);
    }

    void put_float(float value) { out_.append(reinterpret_cast<const char*>(&value), sizeof value); }

    uint64_t get(int bytes) {
        unsigned char raw[8];
        read_fully(raw, bytes);
        uint64_t value = 0;
        for (int i = 0; i < bytes; i++) value = value << 8 | raw[i];
        return value;
    }

    void flush() {
        for (size_t done = 0; done < out_.size();) {
            ssize_t sent = send(socket_, out_.data() + done, out_.size() - done, MSG_NOSIGNAL);
            if (sent <= 0) fail("has gone");
            done += sent;
        }
        out_.clear();
    }

    void read_fully(void* target, size_t bytes) {
        for (size_t done = 0; done < bytes;) {
            ssize_t got = read(socket_, static_cast<char*>(target) + done, bytes - done);
            if (got <= 0) fail("has gone");
            done += got;
        }
    }

    int socket_;
    std::string out_;
    bool waiting_ = false;
};
