// Who holds which board on the USB, across processes: a claim is a lock on the board's file in the lab's folder.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <chrono>
#include <list>
#include <thread>

#include "lab.hpp"

class Claim {
public:
    explicit Claim(const std::string& serial)
        : file_(open((Lab::folder() / (serial + ".claim")).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)),
          held(file_ >= 0 && flock(file_, LOCK_EX | LOCK_NB) == 0) {}

    Claim(const Claim&) = delete;

    ~Claim() { close(file_); }

private:
    const int file_;

public:
    const bool held;
};

// Discovery claims every free board to read its serial, and passes over those that are taken. While it finds free boards
// but not the wanted one, it goes on for 3 s.
inline bool discover_on_usb(const Lab& lab) {
    using namespace std::chrono_literals;
    bool listed = lab.enumerate();
    std::list<Claim> claims;
    bool found = listed && claims.emplace_back(lab.serial).held;
    bool others = false;
    for (const auto& entry : std::filesystem::directory_iterator(Lab::folder())) {
        std::string serial = entry.path().stem();
        if (entry.path().extension() == ".claim" && serial != lab.serial) others |= claims.emplace_back(serial).held;
    }
    if (others) std::this_thread::sleep_for(found ? std::chrono::milliseconds(lab.arguments.cast("find_ms", 0)) : 3s);
    return found;
}
