"""One made-up motion, written as each agency would write it."""

import numpy as np
import pytest

DT, GAL = 0.02, 980.665
TIME = DT * np.arange(150)


def _motion(frequency, peak):
    values = np.sin(frequency * TIME + 0.3) * np.exp(-TIME) + 0.2 * np.sin(23 * TIME**1.2)
    values -= values.mean()
    return peak * values / np.abs(values).max()


NORTH, EAST, UP = _motion(9, 0.4), _motion(13, 0.3), _motion(17, 0.2)


def block(values, form, across):
    rows = (values[start : start + across] for start in range(0, len(values), across))
    return "".join("".join(format(value, form) for value in row) + "\n" for row in rows)


def peer(values=NORTH, component="090", quantity="ACCELERATION TIME SERIES IN UNITS OF G"):
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nTest, 1/2/2003, Up Hill School, {component}\n"
        f"{quantity}\nNPTS= {len(values):6}, DT=   .0200 SEC\n{block(values, '15.7E', 5)}"
    )


def esm():
    return (
        "EVENT_NAME: TEST\nSAMPLING_INTERVAL_S: 0.020000\nNDATA: 150\nSTREAM: HNZ\nUNITS: cm/s^2\n"
        f"PGA_CM/S^2: {0.2 * GAL:.6f}\nDATA_TYPE: ACCELERATION\nPROCESSING: manual\nUSER1: \n"
    ) + block(UP * GAL, ".6f", 1)


def knet():
    counts = np.round(UP * GAL * 6182761 / 3920).astype(int) - 12000
    return (
        "Origin Time       2003/01/02 03:04:00\nStation Code      TST001\n"
        "Sampling Freq(Hz) 50Hz\nDuration Time(s)  3\nDir.              6\n"
        f"Scale Factor      3920(gal)/6182761\nMax. Acc. (gal)   {0.2 * GAL:.3f}\nMemo.\n"
    ) + block(counts, "9d", 8)


def csmip():
    text = ""
    for number, (label, values) in enumerate([("360 Deg", NORTH), ("Up", UP)], 1):
        text += (
            f"Corrected accelerogram   1-S2-3.01       Chan  {number}: {label}     from\n"
            "Uncorrected Accelerogram Data\n"
            "   150 points of instrument- and baseline-corrected accel, veloc and displ data\n"
            f"Peak acceleration = {np.abs(values).max() * GAL:9.3f}    cm/sec/sec  at 1.0 sec.\n"
            "    1  100    1    3\n"
        )
        for kind, unit, factor in ("accel", "cm/sec2", GAL), ("veloc", "cm/sec", 50):
            text += (
                f"   150 points of {kind} data equally spaced at  .020 sec, in {unit}. (8f10.6)\n"
            )
            # Seven figures fill the field, so that even positive numbers touch.
            text += block([f"{value * factor:.9f}"[:10] for value in values], "", 8)
        text += f"/&  ----------  End of data for channel  {number}  ----------\n"
    return text + "\x1a\x1a"


def smc(even=True):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    values = NORTH * GAL if even else np.column_stack([TIME, NORTH * GAL]).ravel()
    integers[[12, 15, 16]], reals[1] = (90, 2, len(values)), 50 if even else 1.7e38
    return (
        "2 CORRECTED ACCELEROGRAM\n*\nTST\n     2003  01  02    0304 Test\nMoment Mag= 7.1\n"
        f"station = Test component=    360\nepicentral dist = 9.0  pk  = {0.4 * GAL:.1f}\n"
        f"inst type=SMA-1\n*\n*\n*\n{block(integers, '10d', 8)}{block(reals, '15.7E', 5)}"
        "| 1 comment\n|\n" + block(values, "11.4E", 8).replace("E+0", "E+").replace("E-0", "E-")
    )


def bhrc():
    return "".join(
        f"* VOL1DS FILE:  1/01\nCOMP {label}\nNO. OF POINTS =    150      DURATION =   3.000\n"
        f"UNITS ARE SECONDS AND G/10\n{block([0] * 88, '5d', 14)}{block([0.5] * 38, '13.6E', 6)}"
        f"{block(10 * values, '13.6E', 10)}/&\n"
        for label, values in [("L1", NORTH), ("V2", UP), ("T3", EAST)]
    )


def afad():
    return (
        "STRONG GROUND MOTION RECORDS OF TURKIYE\nPLACE : AYDIN\nNUMBER OF DATA          : 150\n"
        "SAMPLING INTERVAL (sec) : 0.02\n"
        f"RAW PGA VALUES (gal)    : (N-S) {0.4 * GAL:.6f} (E-W) {0.3 * GAL:.6f} (U-D) 196.133\n"
        "       N-S          E-W          U-D\n"
    ) + block(GAL * np.column_stack([NORTH, EAST, UP]).ravel(), "13.6f", 3)


def geonet():
    integers, reals = np.zeros(40, int), np.zeros(60)
    integers[33:36], reals[25] = 150, DT
    return "".join(
        "Corrected accelerogram 20030102_TEST GNS Science\nNumber of points 150 Duration 2.98\n"
        f"Instrument corrected data at 0.020 sec intervals\nComponent {label}  Accelerometer Axis\n"
        f"Acceleration:  peak {np.abs(values).max() * 9806.65:8.1f} mm/s/s\nVelocity: peak 1 mm/s\n"
        f"{block(integers, '8d', 10)}{block(reals, '8.4f', 10)}"
        f"{block(values * 9806.65, '8.2f', 10)}{block(values, '8.3f', 10) * 2}"
        for label, values in [("S16W", NORTH), ("Up", UP)]
    )


def cosmos():
    text = ""
    for label, azimuth, values in ("90 Deg", 90, EAST), ("Other", 400, UP):
        integers, reals = np.full(100, -999), np.full(100, -999.0)
        # The 34th real is the recorder's step, and the 62nd this series' own, in milliseconds.
        integers[53], reals[[33, 61, 63]] = azimuth, (0.005, 20, np.abs(values).max() * GAL)
        text += (
            "Corrected acceleration    (Format v01.20 with 13 text lines)\n"
            f"Sta Chan   1: {label} (Rcrdr Chan  1) Location: Ground\n"
            " 100 Integer-header values follow on  10 lines, Format= (10I8)\n"
            f"{block(integers, '8d', 10)}"
            " 100 Real-header values follow on  17 lines, Format= (6F13.6)\n"
            f"{block(reals, '13.6f', 6)}"
            '   1 Comment line(s) follow, each starting with a "|":\n| made up\n'
            "     150 acceleration pts, approx    3 secs, units=cm/sec2(04),Format=(8F10.5)\n"
            f"{block(values * GAL, '10.5f', 8)}End-of-data for Chan  1 acceleration\n"
        )
    return text


def cwb():
    return (
        "#StationCode: TST\n#RecordLength(sec): 3\n#SampleRate(Hz): 50\n"
        f"#AmplitudeUnit:  gal. DCoffset(corr)\n#AmplitudeMAX. U: 0.100~ {-0.2 * GAL:.3f}\n"
        "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    ) + block(np.column_stack([TIME, GAL * UP, GAL * NORTH, GAL * EAST]).ravel(), "10.3f", 4)


NUMERIC_HEADER = block([0] * 100, "5d", 16) + block([0.5] * 50, "10.3f", 8)


def csmip_v1():
    return "".join(
        f"Uncorrected Accelerogram Data   Processed: 01/02/03\nChan  {number}: {label}\n"
        "No. of Points =    150  Record Length =  3.000 sec\n"
        f"Units of uncor data are sec and g .   Max  =   {np.abs(values).max():.3f} g , at 1 sec.\n"
        f"{NUMERIC_HEADER}   150 Accelerogram points at 50 pts/sec in units of g. (8f9.6)\n"
        f"{block(values, '9.6f', 8)}/&  ----------  End of Data for Channel  {number}  ----------\n"
        for number, label, values in [(1, "360 Deg", NORTH), (2, " Up", UP)]
    )


USC = (
    "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\nSTATION USC# 0001\nCOMP  UP     9\n"
    "NO. OF POINTS =    150      DURATION =   2.980 SEC\nUNITS ARE SEC AND G/10    22\n"
)


def usc_v1():
    return USC + NUMERIC_HEADER + block(np.column_stack([TIME, 10 * UP]).ravel(), "8.4f", 10)


def usc_v2():
    return f"CORRECTED ACCELEROGRAM  IIAA001  COMP  UP\n{USC}{NUMERIC_HEADER}" + "".join(
        f"   150 POINTS OF {kind} DATA EQUALLY SPACED AT   .020 SEC.  IN UNITS {unit}\n"
        + block(UP * factor, "10.3f", 8)
        for kind, unit, factor in [("ACC", "CM/SEC/SEC", GAL), ("VEL", "CM/SEC", 50)]
    )


def columns():
    rows = "".join(f"{time:.2f}  {value:.6E}\n" for time, value in zip(TIME, NORTH, strict=True))
    return f"Time (s)  Acceleration (g)\n{rows}"


FILES = {
    "peer": (peer(), [NORTH]),
    "esm": (esm(), [UP]),
    "knet": (knet(), [UP]),
    "csmip": (csmip(), [NORTH, UP]),
    "smc": (smc(), [NORTH]),
    "smc-pairs": (smc(even=False), [NORTH]),
    "bhrc": (bhrc(), [NORTH, UP, EAST]),
    "afad": (afad(), [NORTH, EAST, UP]),
    "geonet": (geonet(), [NORTH, UP]),
    "cosmos": (cosmos(), [EAST, UP]),
    "cwb": (cwb(), [UP, NORTH, EAST]),
    "csmip-v1": (csmip_v1(), [NORTH, UP]),
    "usc-v1": (usc_v1(), [UP]),
    "usc-v2": (usc_v2(), [UP]),
    "columns": (columns(), [NORTH]),
}


@pytest.fixture(params=FILES, scope="session")
def sample(request):
    """A file's text, and each channel's acceleration in g with whether it is vertical."""
    text, channels = FILES[request.param]
    return text, [(values, values is UP) for values in channels]


@pytest.fixture(scope="session")
def texts():
    return {name: text for name, (text, _) in FILES.items()}


@pytest.fixture(scope="session")
def at2():
    return peer


@pytest.fixture(scope="session")
def motions():
    return NORTH, EAST, UP


@pytest.fixture
def save(tmp_path):
    def save(content, name="record.dat"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
