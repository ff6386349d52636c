"""Numbers that are compiled into the loops and that their callers need too, without importing Numba."""

#: The logger that is told of each loop that has to be compiled, so that a front end can explain the wait.
COMPILING_LOG = "arrayview.compiling"

#: The STA is taken this many times in each of its lengths; the LTA once.
STEPS_IN_STA = 5
#: A trigger's rise is measured against the STA of the last so many STA lengths.
RECENT = 6

#: The correlation detector's windows are this many steps long, so that neighbours overlap by three quarters.
STEPS_IN_WINDOW = 4
#: Its bands are sampled about this many times in a period of their centre frequency.
SAMPLES_IN_PERIOD = 6
#: How many peaks of each pair's correlation are tried in the triplets.
PEAKS_OF_PAIR = 3
#: The largest closure of a triplet that counts as consistent, in samples: an eighth of a period.
MOST_CLOSURE = SAMPLES_IN_PERIOD / 8
#: How far from its predicted time a further site may be found at most, in samples: three periods.
MOST_SEARCH = 3 * SAMPLES_IN_PERIOD
#: How many closed triplets of one window are grown into waves.
MOST_GROWN = 4
#: A window is divided into so many parts to tell where its energy lies.
PARTS_IN_WINDOW = 8
#: What the correlation detector's loop gives for each pixel. Times are in samples, and lengths in km.
PIXEL_COLUMNS = (
    "window", "east", "north", "error", "consistency", "correlation", "significance", "amplitude", "centre",
)  # fmt: skip

#: The locator's losses: the sum of absolute residuals, Student's t, and that with a bound on each residual.
ABSOLUTE, STUDENT, BOUNDED = range(3)
#: Where each part of a reading starts in its row. The first three have a value for time, backazimuth and slowness.
VALUES, ERRORS, COUNTS, BIAS, ELEVATION, SURFACE, RANGE, FRAME, READING_SIZE = 0, 3, 6, 9, 10, 11, 12, 14, 26
#: The columns of a trial origin that follow its unit vector. The loops pass over a trial whose event is `IDLE`.
DEPTH_KM, ORIGIN_S, EVENT, TRIAL_SIZE, IDLE = 3, 4, 5, 6, -1
#: Where each part of a reading's misfit starts. There are four derivatives for each of its three measurements.
RESIDUALS, MEASURED, ALLOWED, SLOPES, BRANCH, PENALTY, DISTANCE, AZIMUTH, BEARING = 0, 3, 6, 9, 21, 22, 23, 24, 25
#: The length of a whole misfit, and of the shorter ones that end before the errors or before the directions.
MISFIT_SIZE, RESIDUALS_ONLY, WITHOUT_DIRECTIONS = 26, MEASURED, AZIMUTH
