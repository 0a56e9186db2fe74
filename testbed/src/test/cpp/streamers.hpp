// The pretend USRP's sample streams, with the errors that the real ones report.
#pragma once

#include <thread>
#include <uhd/stream.hpp>
#include <uhd/version.hpp>
#include <utility>

#include "board.hpp"

constexpr int64_t PACKET_SAMPLES = 2040;

using Guard = std::unique_lock<std::mutex>;

inline void require_usb(const Board& board) {
    if (board.failed) throw uhd::usb_error(-4, "LIBUSB_ERROR_NO_DEVICE");
}

class RxStreamer : public uhd::rx_streamer {
public:
    explicit RxStreamer(std::shared_ptr<Board> board)
        : board_(std::move(board)),
          channels_(board_->channels),
          buffer_ticks_(int64_t(board_->lab.number("num_recv_frames", board_->model.is_b210() ? 16 : 1024)) / channels_
                        * PACKET_SAMPLES * board_->decimation),
          outruns_usb_(board_->lab.suffers("usb2") && board_->rate() * channels_ > USB2_SAMPLES_PER_SECOND) {}

    size_t get_num_channels() const override { return channels_; }

    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override {
        Guard guard(board_->lock);
        require_usb(*board_);
        bool starts = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
        if (!starts && streaming_ && board_->live) {
            left_from_ = *board_->position;
            left_until_ = std::min(board_->now(), left_from_ + buffer_ticks_);
        }
        streaming_ = starts;
        if (!streaming_) return;
        rule(channels_ == 1 || !command.stream_now, "two channels need a timed start");
        int64_t time = command.stream_now ? board_->now() : command.time_spec.to_ticks(board_->clock.tick_rate);
        late_ = time < board_->now() || board_->lab.has("late_start");
        if (board_->lab.has("late_start")) board_->lab.arguments.pop("late_start");
        streaming_ = !late_;
        if (streaming_) start(time);
    }

    size_t recv(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata, double timeout, bool) override {
        Guard guard(board_->lock);
        metadata.reset();
        strike();
        require_usb(*board_);
        if (left_until_ - left_from_ >= board_->decimation) return hand_out_leftovers(buffers, count, metadata);
        if (std::exchange(late_, false)) return fail(metadata, metadata.ERROR_CODE_LATE_COMMAND);
        if (!streaming_ || board_->silent) {
            if (board_->live) pause(guard, timeout);
            return fail(metadata, metadata.ERROR_CODE_TIMEOUT);
        }
        if (board_->live && !full_at_ && board_->now() - *board_->position > buffer_ticks_) {
            full_at_ = *board_->position + buffer_ticks_;
        }
        if (full_at_) count = std::min<size_t>(count, (*full_at_ - *board_->position) / board_->decimation);
        if (full_at_ && count == 0) {
            start(board_->now() + board_->ticks_in(10 + std::exchange(skipped_ms_, 0)));
            return fail(metadata, metadata.ERROR_CODE_OVERFLOW);
        }
        metadata.time_spec = uhd::time_spec_t::from_ticks(*board_->position, board_->clock.tick_rate);
        void* pairs[MAX_CHANNELS] = {};
        for (size_t i = 0; i < channels_; i++) pairs[i] = buffers[i];
        if ((board_->live && !await(guard, count, timeout)) || !board_->receive(pairs, count, timeout)) {
            return fail(metadata, metadata.ERROR_CODE_TIMEOUT);
        }
        metadata.has_time_spec = true;
        return count;
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) override {}
#endif

private:
    static constexpr double USB2_SAMPLES_PER_SECOND = 8e6;

    void start(int64_t ticks) {
        board_->start(ticks);
        start_ = *board_->position;
        full_at_.reset();
        if (outruns_usb_) full_at_ = start_ + buffer_ticks_;
    }

    // What a stream had sent before it was stopped still arrives. Nobody wants it, so only its time is modelled.
    size_t hand_out_leftovers(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata) {
        count = std::min<size_t>(count, (left_until_ - left_from_) / board_->decimation);
        for (size_t i = 0; i < channels_; i++) std::memset(buffers[i], 0, count * sizeof(uint32_t));
        metadata.has_time_spec = true;
        metadata.time_spec = uhd::time_spec_t::from_ticks(left_from_, board_->clock.tick_rate);
        left_from_ += count * board_->decimation;
        return count;
    }

    void strike() {
        if (board_->strikes("silent_at")) board_->silent = true;
        if (board_->strikes("overflow_at")) full_at_ = board_->position;
        if (board_->strikes("usb_error_at")) {
            board_->failed = true;
            *board_->position += board_->ticks_in(30);
        }
        if (board_->strikes("time_reset_at")) *board_->position = 0;
        auto now = std::chrono::steady_clock::now();
        if (now < next_look_) return;
        next_look_ = now + std::chrono::milliseconds(50);
        // In libuhd a buffer's destructor throws, which nobody can catch.
        if (board_->lab.suffers("absent")) std::terminate();
        std::filesystem::path skip = Lab::folder() / (board_->lab.serial + ".skip_ms");
        if (std::ifstream(skip) >> skipped_ms_ && std::filesystem::remove(skip)) full_at_ = board_->position;
    }

    // Samples arrive in whole packets. False if these take longer than the timeout.
    bool await(Guard& guard, size_t count, double timeout) {
        int64_t packet = PACKET_SAMPLES * board_->decimation;
        int64_t packets = (*board_->position - start_ + int64_t(count) * board_->decimation + packet - 1) / packet;
        int64_t arrival = start_ + packets * packet + board_->ticks_in(Board::USB_MILLISECONDS);
        double seconds = (arrival - board_->now()) / board_->clock.tick_rate;
        if (seconds > 0) pause(guard, std::min(seconds, timeout));
        return seconds <= timeout;
    }

    void pause(Guard& guard, double board_seconds) {
        guard.unlock();
        std::this_thread::sleep_for(std::chrono::duration<double>(board_seconds * board_->clock.slow));
        guard.lock();
    }

    static size_t fail(uhd::rx_metadata_t& metadata, uhd::rx_metadata_t::error_code_t code) {
        metadata.error_code = code;
        return 0;
    }

    std::shared_ptr<Board> board_;
    size_t channels_;
    int64_t buffer_ticks_;
    bool outruns_usb_;
    int64_t start_ = 0;
    int64_t left_from_ = 0, left_until_ = 0;
    double skipped_ms_ = 0;
    std::optional<int64_t> full_at_;
    std::chrono::steady_clock::time_point next_look_;
    bool streaming_ = false;
    bool late_ = false;
};

class TxStreamer : public uhd::tx_streamer {
    using Event = uhd::async_metadata_t;

public:
    explicit TxStreamer(std::shared_ptr<Board> board) : board_(std::move(board)), channels_(board_->channels) {}

    size_t get_num_channels() const override { return channels_; }

    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }

    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t& metadata, double) override {
        Guard guard(board_->lock);
        require_usb(*board_);
        rule(metadata.start_of_burst != start_.has_value(), "a burst must end before the next starts");
        if (metadata.start_of_burst) {
            rule(metadata.has_time_spec, "a burst needs a time");
            begin(metadata.time_spec.to_ticks(board_->clock.tick_rate));
        } else if (!dropping_ && board_->misses(*start_ + sent_ * board_->decimation)) {
            drop(Event::EVENT_CODE_UNDERFLOW);
        }
        size_t taken = board_->strikes("stall_send_at") ? count / 2 : count;
        if (!dropping_ && taken > 0) pass_on(buffers, taken);
        if (metadata.end_of_burst && taken == count) {
            if (!dropping_) report(Event::EVENT_CODE_BURST_ACK);
            start_.reset();
        }
        return taken;
    }

    bool recv_async_msg(Event& event, double) override {
        if (events_.empty()) return false;
        event = events_.front();
        events_.pop_front();
        return true;
    }

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) override {}
#endif

private:
    static constexpr int LATE_BURSTS = 3;

    void begin(int64_t ticks) {
        start_ = ticks;
        sent_ = 0;
        dropping_ = false;
        for (auto& channel : pairs_) channel.assign(board_->delay_samples(), 0);
        if (board_->strikes("late_at")) delayed_ = LATE_BURSTS;
        if (delayed_ > 0) {
            delayed_--;
            drop(Event::EVENT_CODE_TIME_ERROR);
        } else if (board_->strikes("underflow_at")) {
            drop(Event::EVENT_CODE_UNDERFLOW);
        } else if (!board_->can_start_burst(ticks)) {
            drop(Event::EVENT_CODE_TIME_ERROR);
        }
    }

    // Samples leave late, so those that are still on their way when the burst lets go of the antenna never do.
    void pass_on(const buffs_type& buffers, size_t count) {
        for (size_t i = 0; i < channels_; i++) {
            auto* pairs = static_cast<const uint32_t*>(buffers[i]);
            pairs_[i].insert(pairs_[i].end(), pairs, pairs + count);
        }
        board_->transmit(*start_, sent_, pairs_, count);
        for (size_t i = 0; i < channels_; i++) pairs_[i].erase(pairs_[i].begin(), pairs_[i].begin() + count);
        sent_ += count;
    }

    // Nothing more of the burst is sent.
    void drop(Event::event_code_t code) {
        dropping_ = true;
        report(code);
    }

    void report(Event::event_code_t code) {
        Event event{};
        event.event_code = code;
        for (event.channel = 0; event.channel < channels_; event.channel++) events_.push_back(event);
    }

    std::shared_ptr<Board> board_;
    size_t channels_;
    std::optional<int64_t> start_;
    int64_t sent_ = 0;
    bool dropping_ = false;
    std::vector<uint32_t> pairs_[MAX_CHANNELS];
    std::deque<Event> events_;
    int delayed_ = 0;
};
