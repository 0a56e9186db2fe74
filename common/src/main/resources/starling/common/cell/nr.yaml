# The 5G NR uplink: 64 antennas hear 12 UEs at once, on 20 MHz at 30 kHz spacing. There is no downlink.
cell:
  standard: nr
  spacing-khz: 30
  fft-size: 1024
  subcarriers: 612
nr:
  dmrs-type: 2
  dmrs-symbols: [2, 3, 10, 11]
  cdm-groups: 3
radios:
  - {name: r0, antennas: 2}
  - {name: r1, antennas: 2}
  - {name: r2, antennas: 2}
  - {name: r3, antennas: 2}
  - {name: r4, antennas: 2}
  - {name: r5, antennas: 2}
  - {name: r6, antennas: 2}
  - {name: r7, antennas: 2}
  - {name: r8, antennas: 2}
  - {name: r9, antennas: 2}
  - {name: r10, antennas: 2}
  - {name: r11, antennas: 2}
  - {name: r12, antennas: 2}
  - {name: r13, antennas: 2}
  - {name: r14, antennas: 2}
  - {name: r15, antennas: 2}
  - {name: r16, antennas: 2}
  - {name: r17, antennas: 2}
  - {name: r18, antennas: 2}
  - {name: r19, antennas: 2}
  - {name: r20, antennas: 2}
  - {name: r21, antennas: 2}
  - {name: r22, antennas: 2}
  - {name: r23, antennas: 2}
  - {name: r24, antennas: 2}
  - {name: r25, antennas: 2}
  - {name: r26, antennas: 2}
  - {name: r27, antennas: 2}
  - {name: r28, antennas: 2}
  - {name: r29, antennas: 2}
  - {name: r30, antennas: 2}
  - {name: r31, antennas: 2}
ues:
  - {name: u0, rnti: 17921, dmrs-ports: [0], mcs: 14}
  - {name: u1, rnti: 17922, dmrs-ports: [1], mcs: 14}
  - {name: u2, rnti: 17923, dmrs-ports: [2], mcs: 14}
  - {name: u3, rnti: 17924, dmrs-ports: [3], mcs: 14}
  - {name: u4, rnti: 17925, dmrs-ports: [4], mcs: 14}
  - {name: u5, rnti: 17926, dmrs-ports: [5], mcs: 14}
  - {name: u6, rnti: 17927, dmrs-ports: [6], mcs: 14}
  - {name: u7, rnti: 17928, dmrs-ports: [7], mcs: 14}
  - {name: u8, rnti: 17929, dmrs-ports: [8], mcs: 14}
  - {name: u9, rnti: 17930, dmrs-ports: [9], mcs: 14}
  - {name: u10, rnti: 17931, dmrs-ports: [10], mcs: 14}
  - {name: u11, rnti: 17932, dmrs-ports: [11], mcs: 14}
rf:
  frequency-hz: 3.5e9
air:
  channel: tdla30
  snr-db: 15
