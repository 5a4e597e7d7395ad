"""First arrivals, as shortest paths on a graph that is narrowed around the best path so far."""

import numpy as np

# Each pass: the legs of a path, its nodes across at each joint, and how far to either side
# they reach, as a share of the distance. The first is wide enough to go round a basin.
PASSES = (
    (12, 71, 0.42),
    (12, 21, 0.03),
    (24, 21, 0.02),
    (24, 15, 0.005),
    (48, 15, 0.004),
    (48, 15, 0.0015),
)


def ray_lengths(starts, ends, factor):
    """The least of the integral of ds / factor from each start to its end, in m.

    That is the travel time multiplied by the velocity at which the factor is one.
    """
    starts, ends = np.broadcast_arrays(np.asarray(starts, complex), np.asarray(ends, complex))
    chords = ends - starts
    offsets = np.zeros((len(chords), 2))
    for legs, nodes, reach in PASSES:
        along = np.linspace(0, 1, legs + 1)
        before = np.linspace(0, 1, offsets.shape[1])
        centres = np.array([np.interp(along, before, path) for path in offsets])
        across = centres[..., None] + np.linspace(-reach, reach, nodes)
        across[:, [0, -1]] = 0
        places = starts[:, None, None] + chords[:, None, None] * (along[:, None] + 1j * across)
        offsets, lengths = _shortest_paths(across, 1 / factor(places))
    return lengths * np.abs(chords)


def _shortest_paths(across, slowness):
    """Dynamic programming over (path, joint, node), in units of each path's chord."""
    paths, joints, nodes = across.shape
    times, came_from = np.zeros((paths, nodes)), []
    for joint in range(1, joints):
        sideways = across[:, joint, :, None] - across[:, joint - 1, None, :]
        leg = np.sqrt(sideways**2 + (joints - 1) ** -2)
        mean_slowness = (slowness[:, joint, :, None] + slowness[:, joint - 1, None, :]) / 2
        arrivals = times[:, None, :] + leg * mean_slowness
        came_from.append(arrivals.argmin(axis=2))
        times = np.take_along_axis(arrivals, came_from[-1][..., None], 2)[..., 0]
    every, node = np.arange(paths), np.zeros(paths, int)
    offsets = np.zeros((paths, joints))
    for joint in range(joints - 2, 0, -1):
        node = came_from[joint][every, node]
        offsets[:, joint] = across[every, joint, node]
    return offsets, times[:, 0]
