// An air in shared memory, for boards in any processes of one machine. Nobody waits: a sender writes ahead into a ring
// of its own, and a receiver adds up what is in the others' rings when it looks. Channels are flat and reciprocal.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstring>
#include <random>

#include "lab.hpp"
#include "planes.hpp"

class SharedAir : public Air {
public:
    SharedAir(const Lab& lab, size_t channels) {
        int file = open((Lab::folder() / "air").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
        rule(file >= 0 && flock(file, LOCK_EX) == 0 && ftruncate(file, sizeof(Memory)) == 0, "no file for the air");
        memory_ = static_cast<Memory*>(mmap(nullptr, sizeof(Memory), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0));
        if (memory_ != MAP_FAILED) join(lab, channels);
        flock(file, LOCK_UN);
        close(file);
        rule(own_ != nullptr, "the air is full");
    }

    ~SharedAir() override { munmap(memory_, sizeof(Memory)); }

    void transmit(int64_t time, Planes& samples) override {
        each_block(time, samples.length, [&](int64_t block, size_t in_block, size_t in_samples, size_t count) {
            auto& values = own_->values[block % BLOCKS];
            if (own_->tags[block % BLOCKS] != block) std::memset(values, 0, samples.channels * sizeof values[0]);
            for (size_t i = 0; i < samples.channels; i++) {
                add_scaled(samples[i] + in_samples, 1, Span{values[i][0], values[i][1]} + in_block, count);
            }
            own_->tags[block % BLOCKS].store(block, std::memory_order_release);
        });
    }

    bool receive(int64_t time, Planes& samples, double) override {
        while (paths_.size() < memory_->count) paths_.push_back(paths_from(memory_->stations[paths_.size()]));
        for (size_t index = 0; index < paths_.size(); index++) {
            Station& other = memory_->stations[index];
            if (&other == own_) continue;
            each_block(time, samples.length, [&](int64_t block, size_t in_block, size_t in_samples, size_t count) {
                if (other.tags[block % BLOCKS] != block) return;
                auto& values = other.values[block % BLOCKS];
                for (size_t i = 0; i < samples.channels; i++) {
                    for (size_t j = 0; j < other.channels; j++) {
                        Span sent = Span{values[j][0], values[j][1]} + in_block;
                        add_scaled(sent, paths_[index][i][j], samples[i] + in_samples, count);
                    }
                }
            });
        }
        return true;
    }

private:
    static constexpr size_t MAX_STATIONS = 32;
    static constexpr size_t BLOCK = 256;
    static constexpr size_t BLOCKS = 4096;  // 68 ms at 15.36 MS/s, for the senders' lead and the receivers' buffers.
    static constexpr float BETWEEN_RADIOS = 0.5;

    struct Station {
        char serial[64];
        size_t channels;
        bool is_ue;
        bool unheard;
        float amplitude;
        std::atomic<int64_t> tags[BLOCKS];
        alignas(64) float values[BLOCKS][MAX_CHANNELS][2][BLOCK];
    };

    struct Memory {
        std::atomic<size_t> count;
        Station stations[MAX_STATIONS];
    };

    using Paths = std::array<std::array<Gain, MAX_CHANNELS>, MAX_CHANNELS>;

    // A board that comes back takes its old place.
    void join(const Lab& lab, size_t channels) {
        size_t index = 0;
        while (index < memory_->count && lab.serial != memory_->stations[index].serial) index++;
        if (index == MAX_STATIONS) return;
        own_ = &memory_->stations[index];
        lab.serial.copy(own_->serial, sizeof own_->serial - 1);
        own_->channels = channels;
        own_->is_ue = lab.has("ue");
        own_->unheard = lab.has("unheard");
        own_->amplitude = std::pow(10, -lab.number("loss_db", 0) / 20);
        // Takes the page faults before streaming.
        for (auto& block : own_->values) std::memset(block, 0, channels * sizeof block[0]);
        if (index == memory_->count) memory_->count++;
    }

    Paths paths_from(const Station& other) const {
        float level = own_->amplitude * other.amplitude;
        if (!own_->is_ue && !other.is_ue) level *= own_->unheard || other.unheard ? 0 : BETWEEN_RADIOS;
        Paths paths;
        for (size_t i = 0; i < MAX_CHANNELS; i++) {
            for (size_t j = 0; j < MAX_CHANNELS; j++) {
                std::string here = own_->serial + std::to_string(i), there = other.serial + std::to_string(j);
                std::string link = std::min(here, there) + " " + std::max(here, there);
                std::seed_seq seed(link.begin(), link.end());
                std::mt19937 random(seed);
                float magnitude = std::uniform_real_distribution<float>(0.8, 1.2)(random);
                paths[i][j] = std::polar(level * magnitude, std::uniform_real_distribution<float>(0, 2 * M_PI)(random));
            }
        }
        return paths;
    }

    template <typename Visit>
    static void each_block(int64_t time, size_t length, Visit visit) {
        for (size_t done = 0; done < length;) {
            size_t in_block = (time + done) % BLOCK, count = std::min(BLOCK - in_block, length - done);
            visit((time + done) / BLOCK, in_block, done, count);
            done += count;
        }
    }

    Memory* memory_;
    Station* own_ = nullptr;
    std::vector<Paths> paths_;
};
