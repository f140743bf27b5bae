"""Each kernel in plain NumPy, beside a call of the kernel on the same input.

The tests compare the two results, and the benchmarks the two times. Each function here takes a
size and returns the pair of calls.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage, sparse
from scipy.interpolate import make_interp_spline
from scipy.sparse.linalg import spsolve

from engine.core._seam import cheapest_path
from engine.core.raster import (
    add_weighted,
    blur,
    by_label,
    resize,
    smoothstep,
    spread_labels,
    times,
)
from engine.core.resampling import Placement, add_interpolated
from engine.detection import _mixture, gabor
from engine.handwork import _cover
from engine.inpainting import _borrow, _energy, _quilt
from engine.inpainting.poisson import membrane
from engine.photo.colour import SRGB, TOE
from engine.preview import _screen
from engine.scene.snapping import Edges
from engine.tools.aging import _mrf
from engine.tools.healing import _blend
from engine.tools.pigment import _matching


def _random(*shape, seed=0):
    return np.random.default_rng([seed, *shape]).random(shape, np.float32)


def _disc(size, radius):
    y, x = np.indices((size, size)) - size / 2
    return np.hypot(x, y) < radius


def plain_path(costs, bend=0.0):
    totals, back = costs.astype(np.float64), np.zeros(costs.shape, int)
    for y in range(1, len(costs)):
        above = np.pad(totals[y - 1], 1, constant_values=np.inf)
        options = np.stack([above[1:-1], above[:-2] + bend, above[2:] + bend])
        totals[y] += options.min(0)
        back[y] = np.array([0, -1, 1])[options.argmin(0)]
    path = [totals[-1].argmin()]
    for y in range(len(costs) - 1, 0, -1):
        path.append(path[-1] + back[y, path[-1]])
    return np.array(path[::-1])


def seam_cut(size):
    costs = _random(size, size // 3)
    return lambda: cheapest_path(costs, 0.05), lambda: plain_path(costs, 0.05)


def gabor_bank(size):
    image, everywhere = _random(size, size + 5), np.ones((size, size + 5), bool)

    def plain():
        responses = []
        for rows, columns, weights in zip(*gabor._taps(1.0), strict=True):
            kernel = np.zeros((23, 23))
            np.add.at(kernel, (11 + rows, 11 + columns), weights)
            responses.append(ndimage.correlate(blur(image, 0.9), kernel + kernel[::-1, ::-1]))
        return np.maximum([np.max(responses, 0), -np.min(responses, 0)], 0)

    return lambda: gabor.strongest_response(image, everywhere)[0], plain


def em_sweep(size):
    response, prior, inside = (
        _random(size, size) ** 4,
        1.5 * _random(size, size, seed=1),
        _disc(size, size / 2.3),
    )
    start = _random(size, size, seed=2) * inside
    means, deviations = np.float32([0.1, 0.6]), np.float32([0.1, 0.3])
    spans = np.int32([(row.argmax(), row.sum()) for row in inside])

    def kernel():
        posterior, mixing = np.zeros_like(start), start.copy()
        pull = np.zeros((2, size, size), np.float32)
        sums = _mixture.sweep(
            response,
            prior,
            inside.view(np.uint8),
            spans,
            means,
            deviations,
            0.2,
            posterior,
            mixing,
            pull,
        )
        return np.concatenate([posterior[inside], mixing[inside], sums / inside.sum()])

    def plain():
        mixing = np.stack([1 - start, start])
        spread = deviations[:, None, None]
        normal = np.exp(-0.5 * ((response - means[:, None, None]) / spread) ** 2) / spread
        joint = mixing * normal / np.sqrt(2 * np.pi)
        z = joint / joint.sum(0)  # equation 21
        h = np.stack([np.ones_like(prior), prior])
        g = np.exp(0.2 * ndimage.correlate(h * (z + mixing) * inside, np.ones((1, 3, 3))))  # 17
        updated = (z + g) / (z + g).sum(0)  # 26
        sums = [(z[j] * response**power)[inside].mean() for j in (0, 1) for power in range(3)]
        return np.concatenate(
            [z[1][inside], updated[1][inside], sums, [np.log(joint.sum(0))[inside].mean()]]
        )

    return kernel, plain


def poisson_solve(size):
    values, unknown = _random(size, size, 3), _disc(size, size / 3)
    domain = np.ones((size, size), bool)
    domain[:, : size // 4] = unknown[:, : size // 4] = False
    trust = _random(size, size, seed=1) * ~_disc(size, size / 8)

    def plain():
        step = sparse.diags([-1.0, 1.0], [0, 1], (size - 1, size))
        edges = sparse.vstack(
            [sparse.kron(step, sparse.eye(size)), sparse.kron(sparse.eye(size), step)]
        ).tocsr()
        edges = edges[abs(edges) @ domain.ravel() == 2]
        system = (edges.T @ edges + sparse.diags(trust.ravel())).tocsr()
        free, result = unknown.ravel(), values.reshape(-1, 3).astype(np.float64)
        known = trust.reshape(-1, 1)[free] * result[free] - system[free][:, ~free] @ result[~free]
        result[free] = spsolve(system[free][:, free].tocsc(), known)
        return result.reshape(values.shape)

    return lambda: membrane(values, trust, unknown, domain), plain


def patch_search(size, side=9):
    """Quilting: the search, the penalty on reuse, and the cuts."""
    texture, holes = _random(size, size) - 0.5, _disc(size, size / 5)
    clean = ~holes
    usable = np.zeros_like(clean)
    usable[: 1 - side, : 1 - side] = np.lib.stride_tricks.sliding_window_view(
        clean, (side, side)
    ).all((2, 3))
    contrast, wanted = _random(size, size, seed=1), _random(size, size, seed=2)
    corners = [(y, x) for y in range(0, size - side, 6) for x in range(0, size - side, 6)]
    cells = np.int32([(y, x, y, x) for y, x in corners if holes[y : y + side, x : x + side].any()])
    steps = np.argwhere(np.ones((size, size))) - size // 2
    spiral = np.array(steps[np.argsort((steps**2).sum(1), kind="stable")], np.int32, order="C")

    def kernel():
        offsets = np.zeros((size, size, 2), np.int32)
        masks = (mask.view(np.uint8) for mask in (holes, clean, usable))
        _quilt.quilt(texture, *masks, contrast, wanted, cells, spiral, side, 30, 0.2, 0.6, offsets)
        return offsets

    def plain():
        offsets, uses = np.zeros((size, size, 2), np.int32), np.zeros((size, size))
        canvas, filled = texture.copy(), np.zeros_like(holes)
        patches = np.lib.stride_tricks.sliding_window_view(texture, (side, side))
        for top, left, *_ in cells:
            window = np.s_[top : top + side, left : left + side]
            known = (filled | clean)[window]
            places = spiral + np.array([top, left])
            places = places[((places >= 0) & (places < size)).all(1)]
            places = places[usable[tuple(places.T)]]
            places = places[: np.searchsorted(np.cumsum(uses[tuple(places.T)] == 0), 30) + 1]
            at, target = tuple(places.T), canvas[window] * known
            sources = patches[at] * known
            cost = ((sources - target) ** 2).sum((1, 2)) / (
                (sources**2 + target**2).sum((1, 2)) + 1e-12
            )
            v, u = places[
                (cost + 0.2 * (contrast[at] - wanted[top, left]) ** 2 + 0.6 * uses[at]).argmin()
            ]
            uses[
                max(v - side // 2, 0) : v + side // 2 + 1, max(u - side // 2, 0) : u + side // 2 + 1
            ] += 1
            error = (target - patches[v, u]) ** 2 * filled[window]
            rows, columns = np.indices((side, side))
            past_cuts = columns >= plain_path(error[:, : side // 3])[:, None]
            past_cuts &= rows >= plain_path(error[: side // 3].T)
            taken = holes[window] & (past_cuts | ~filled[window])
            canvas[window][taken], offsets[window][taken] = (
                patches[v, u][taken],
                (v - top, u - left),
            )
            filled[window] |= taken
        return offsets

    return kernel, plain


def energy_step(size, radius=2):
    """Kawai: the costs of the matches that PatchMatch settles on, and the vote that follows."""
    image, holes = 150 + 40 * _random(size, size, 3), _disc(size, size / 6)
    side = 2 * radius + 1
    square = np.ones((side, side), bool)
    usable = ndimage.binary_erosion(~holes, square)
    windows, gaps = (
        np.array(np.argwhere(m), np.int32, order="C")
        for m in (ndimage.binary_dilation(holes, square), holes)
    )
    index = np.full(holes.shape, -1, np.int32)
    index[tuple(windows.T)] = np.arange(len(windows))
    norm = np.sqrt(ndimage.uniform_filter((image**2).sum(2), side))
    weights, matches = _random(len(windows)) + 0.1, np.full_like(windows, radius)
    trust, gains = _random(size, size, 3, seed=1), _random(len(windows), 3) + 0.5

    def kernel():
        costs, voted = np.empty(len(windows), np.float32), np.empty((len(gaps), 3), "f4")
        matches[:] = radius
        _energy.match(
            image, trust, norm, usable.view(np.uint8), windows, index, radius, 1,
            0.01, 120, 0.4, 20, 0, 1, 24, matches, costs,
        )  # fmt: skip
        _energy.vote(image, gaps, index, matches, weights, gains, radius, 1, voted)
        return np.concatenate([costs / 1e4, voted.ravel() / 100])

    def plain():
        alpha = np.clip(norm[tuple(windows.T)] / norm[tuple(matches.T)], 0.99, 1.01)[:, None]  # 7
        costs = 120 * side**2 / (1 + np.exp(-0.4 * (np.hypot(*(windows - matches).T) - 20)))  # 9
        votes, total = np.zeros_like(image), np.zeros(holes.shape)
        for step in np.argwhere(square) - radius:
            target, proposed = tuple((windows + step).T), image[tuple((matches + step).T)]
            costs += (trust[target] * (image[target] - alpha * proposed) ** 2).sum(1)  # 6
            votes[target] += weights[:, None] * gains * proposed
            total[target] += weights
        return np.concatenate(
            [costs / 1e4, (votes[holes] / total[holes, None]).ravel() / 100]
        )  # 15

    kernel()
    return kernel, plain


def repair_blend(size):
    pixels = (60 + 150 * _random(2 * size, 2 * size, 3)).astype(np.uint8)
    strength, core = _random(size, size) * _disc(size, size / 3), _random(size, size, seed=1)
    shading, floor, base = (_random(size, size, 3, seed=seed) for seed in range(3))
    offsets = np.int32(_random(size, size, 2) * 4 + 1)
    placement = Placement.of_steps(0.5, 0.5)

    def kernel():
        change = np.zeros(pixels.shape, np.float32)
        _blend.blend(
            pixels,
            SRGB.curves,
            SRGB.to_srgb,
            TOE,
            placement,
            strength,
            core,
            shading,
            floor,
            base,
            offsets,
            0,
            0,
            change,
        )
        return change

    def plain():
        def enlarged(values, order=1):
            values = np.atleast_3d(values)
            return ndimage.zoom(values, (2, 2, 1), order=order, mode="nearest", grid_mode=True)

        share = enlarged(strength)
        density, swap = SRGB.density(pixels), share * enlarged(core)
        sources = np.moveaxis(np.indices(pixels.shape[:2]), 0, 2) + 2 * enlarged(offsets, 0)
        new = (density - enlarged(base))[tuple(np.moveaxis(sources.clip(0, 2 * size - 1), 2, 0))]
        old = density - enlarged(floor)
        return share * enlarged(shading) + np.sqrt(swap * (2 - swap)) * new - swap * old

    return kernel, plain


def histogram_matching(size):
    layer, amount, gain = (4 * _random(size, size, seed=seed) - 2 for seed in range(3))
    table = _random(9, 33)

    def kernel():
        change = np.empty_like(layer)
        _matching.match_layer(layer, amount, gain, table, 0.25, 0.1, change)
        return change

    places = lambda: [amount / 0.25 + 4, layer / 0.1 + 16]  # noqa: E731
    return kernel, lambda: gain * ndimage.map_coordinates(table, places(), order=1, mode="nearest")


def screen_scaling(size):
    whole, patch = (np.uint8(256 * _random(side, side, 4)) for side in (2 * size, size))
    words = [each.view(np.uint32)[..., 0] for each in (whole, patch)]
    xs, ys = (np.arange(0, 16 * (2 * size - 1) + 1, step, np.int32) for step in (21, 8))

    def kernel():
        result = np.empty((len(ys), len(xs)), np.uint32)
        _screen.scale(words[0], [(words[1], 9, 5), (words[1], 2, 7)], xs, ys, result)
        return result[..., None].view(np.uint8)

    def plain():
        joined, places = whole.astype(float), np.meshgrid(ys / 16, xs / 16, indexing="ij")
        joined[5 : 5 + size, 9 : 9 + size] = patch
        joined[7 : 7 + size, 2 : 2 + size] = patch
        scaled = [ndimage.map_coordinates(p, places, order=1) for p in np.moveaxis(joined, 2, 0)]
        return np.floor(np.dstack(scaled) + 0.5)

    return kernel, plain


def draft_correction(size):
    shown = np.uint8(256 * _random(2 * size, 2 * size, 4))
    correction = np.uint8(256 * _random(size // 2, size // 2, 4))

    def kernel():
        result = shown.copy()
        _screen.add_enlarged(correction.view(np.uint32)[..., 0], -0.375, 0.125, 0.25, 4, result)
        return result

    def plain():
        places = np.indices(shown.shape[:2]) / 4 + np.reshape([0.125, -0.375], (2, 1, 1))
        planes = np.moveaxis(correction - 128.0, 2, 0)
        enlarged = [ndimage.map_coordinates(p, places, order=1, mode="nearest") for p in planes]
        return np.clip(shown + 4 * np.floor(np.dstack(enlarged) + 0.5), 0, 255)

    return kernel, plain


def density_change(size):
    pixels, change = _random(size, 4 * size, 3), _random(size, 4 * size, 3, seed=1) - 0.2
    change[:, ::3] = 0

    def plain():
        light = np.where(pixels > 0.04045, ((pixels + 0.055) / 1.055) ** 2.4, pixels / 12.92)
        light = (light + TOE) * np.exp(-change) - TOE
        size = np.abs(light)
        curved = np.where(size > 0.0031308, 1.055 * size ** (1 / 2.4) - 0.055, 12.92 * size)
        return np.sign(light) * np.where(size > 1, 1 + (size - 1) * 1.055 / 2.4, curved)

    return lambda: SRGB.changed(pixels, change), plain


def mrf_choice(size, count=12, h=0.9):
    examples, context = 2 * _random(size, size, count) - 1, _random(size, size, count, seed=1)
    prior, deviation = (
        np.float32(_random(size, size, count, seed=2) > 0.1),
        np.full((size, size), 0.6, np.float32),
    )

    def kernel():
        chosen = np.zeros((size, size), np.uint8)
        _mrf.choose(examples, context, prior, deviation, h, chosen)
        return chosen

    def plain():
        chosen, errors = np.zeros((size, size), np.uint8), np.zeros((size + 2, size + 4, count))
        bell, width = np.exp(-0.5 * (np.arange(-6, 7) / (4 * h)) ** 2), 0.6 / 4
        for y, x in np.ndindex(size, size):
            here = examples[y, x]
            distance = errors[y : y + 3, x : x + 5].sum((0, 1)) / 0.6**2 + context[y, x]
            weights = prior[y, x] * np.exp(-distance / (2 * h * h))
            mean = np.average(here, weights=prior[y, x])
            histogram = np.bincount(
                np.int64(np.clip((here - mean) / width + 16.5, 0, 32)), weights, 33
            )
            peak = mean + (np.convolve(histogram, bell, "same").argmax() - 16) * width
            chosen[y, x] = (weights * np.exp(-0.5 * ((here - peak) / (h * 0.6)) ** 2)).argmax()
            errors[y + 2, x + 2] = (here - here[chosen[y, x]]) ** 2
        return chosen

    return kernel, plain


def area_average(size):
    image, rows, columns = _random(3 * size, 3 * size + 1, 3), size + 3, size - 5

    def plain():
        def means(values, count):  # from the running total at the edges of the areas
            totals = np.cumsum(np.insert(values, 0, 0, axis=0), axis=0, dtype=np.float64)
            edges = np.linspace(0, len(values), count + 1)
            at_edges = make_interp_spline(np.arange(len(totals)), totals, k=1)(edges)
            return np.diff(at_edges, axis=0).swapaxes(0, 1) * count / len(values)

        return means(means(image, rows), columns)

    return lambda: resize(image, (rows, columns)), plain


def interpolation(size):
    image, placement = _random(size, size, 3), Placement(-1.3, 2.4, 0.37, 0.61)

    def kernel():
        total = np.ones((2 * size, 3 * size + 4, 3), np.float32)[:, 2:-2]
        add_interpolated(total, image, placement)
        return total

    def plain():
        steps, start = (placement.down, placement.across, 1), (placement.top, placement.left, 0)
        shape = 2 * size, 3 * size, 3
        return 1 + ndimage.affine_transform(image, steps, start, shape, order=1, mode="nearest")

    return kernel, plain


def weighted_sum(size):
    terms = [(_random(size, size, 3, seed=seed), seed - 1.5) for seed in range(4)]
    share = _random(size, size) * _disc(size, size / 2.5)

    def kernel():
        total = np.ones((size, size + 4, 3), np.float32)[:, 2:-2]
        add_weighted(total, terms, share)
        return total

    return kernel, lambda: 1 + share[..., None] * sum(image * weight for image, weight in terms)


def eased_product(size):
    image, table = _random(size, size, 3), _random(50)
    labels = np.int32(50 * _random(size, size))

    def plain():
        share = np.clip((table[labels] - 0.8) / (0.3 - 0.8), 0, 1)
        return image * (3 * share**2 - 2 * share**3)[..., None]

    return lambda: times(image, smoothstep(by_label(table, labels), 0.8, 0.3)), plain


def label_spread(size):
    places = np.int64(size * _random(12, 2))
    labels = np.zeros((size, size), np.int32)
    labels[tuple(places.T)] = np.arange(1, 13)

    def chamfer(offsets):
        short, long = np.abs(offsets).min(-1), np.abs(offsets).max(-1)
        knights = np.minimum(short, long - short)
        return 2.1969 * knights + 1.4 * (short - knights) + (long - short - knights)

    pixels = np.moveaxis(np.indices(labels.shape), 0, 2)

    def kernel():  # of two labels that are equally near, either will do
        nearest, distance = spread_labels(labels)
        return np.stack([distance, chamfer(pixels - places[nearest - 1])])

    return kernel, lambda: np.stack([chamfer(pixels[:, :, None] - places).min(-1)] * 2)


def guided_filter(size):
    density, share = _random(3 * size, 3 * size, 3), np.float32(_disc(size, size / 3))

    def plain():
        def mean(values, sigma=1.2):
            radius = int(np.ceil(3 * sigma))
            return ndimage.gaussian_filter(values, sigma, radius=radius, axes=(0, 1))

        small = density.reshape(size, 3, size, 3, 3).mean((1, 3), np.float64)
        guide = np.dstack([small, np.ones_like(share)])
        normal = mean(guide[..., None] * guide[..., None, :]) + np.diag([0.035**2] * 3 + [0])
        functions = np.linalg.solve(normal, mean(guide * share[..., None])[..., None])[..., 0]
        large = ndimage.zoom(
            mean(functions, 0.6), (3, 3, 1), order=1, mode="nearest", grid_mode=True
        )
        return np.clip(((large[..., :3] * density).sum(2) + large[..., 3] - 0.5) * 1.25 + 0.5, 0, 1)

    return lambda: Edges(density, doubt=1).snapped(share), plain


def robust_gains(size, radius=3):
    image = 100 + 40 * _random(size, size, 3)
    windows, matches = np.int32(radius + (size - 2 * radius) * _random(2, 4 * size, 2))

    def kernel():
        gains = np.empty((len(windows), 3), np.float32)
        _energy.robust_gains(image, windows, matches, radius, 25, gains)
        return gains

    def plain():
        squares = np.lib.stride_tricks.sliding_window_view(image, (2 * radius + 1,) * 2, (0, 1))
        own, other = (squares[tuple(each.T - radius)] for each in (windows, matches))
        weights = (1 + np.square((own - other) / 25).sum(1, keepdims=True)) ** -2
        return (weights * own).sum((2, 3)) / (weights * other).sum((2, 3))

    return kernel, plain


def detail_borrowing(size, stride=6):
    detail, holes = blur(_random(size, size, 3) - 0.5, 1), _disc(size, size / 3)
    offsets = np.int32(3 * _random(size // stride + 2, size // stride + 2, 2))

    def kernel():
        result = np.zeros_like(detail)
        _borrow.borrow(detail, holes.view(np.uint8), offsets, stride, 0, result)
        return result[holes]

    def plain():
        places, corners = np.argwhere(holes), np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[:, None]
        cells, within = np.divmod(places, stride)
        weights = (1 - np.abs(within / stride - corners)).prod(2)
        sources = places + offsets[tuple(np.moveaxis(cells + corners, 2, 0))]
        copies = detail[tuple(np.moveaxis(sources, 2, 0))]
        blend, power = (weights[..., None] * copies).sum(0), np.square(copies).sum(2)
        cell = np.unique(cells @ [size, 1], return_inverse=True)[1]
        found, alike, unlike = (
            np.bincount(cell, each)
            for each in (np.square(blend).sum(1), *((weights**n * power).sum(0) for n in (1, 2)))
        )
        correlation = np.clip((found - unlike) / (alike - unlike + 1e-30), 0, 1)[cell]
        squares = np.square(weights).sum(0)
        return blend / np.sqrt(squares + correlation * (1 - squares))[:, None]

    return kernel, plain


def brush_sweep(size):
    path = _random(6, 4) * np.float32([size, size, size / 8, 1])

    def kernel():
        cover = np.zeros((size, size), np.float32)
        _cover.sweep(path, 0.5, cover)
        return cover

    def plain():
        places, covers = np.dstack(np.indices((size, size))[::-1]), []
        for start, end in pairwise(path):
            way = (end - start)[:2]
            along = np.clip((places - start[:2]) @ way / (way @ way), 0, 1)
            brush = start + along[..., None] * (end - start)
            past = np.linalg.norm(places - brush[..., :2], axis=2) - brush[..., 2]
            fade = 1 - np.clip(past / np.maximum(0.5 * brush[..., 2], 1), 0, 1)
            covers.append(brush[..., 3] * fade**2 * (3 - 2 * fade))
        return np.max(covers, axis=0)

    return kernel, plain


KERNELS = (
    seam_cut, gabor_bank, em_sweep, poisson_solve, patch_search, energy_step, repair_blend,
    histogram_matching, mrf_choice, density_change, draft_correction, area_average, interpolation,
    weighted_sum, eased_product, label_spread, guided_filter, screen_scaling, brush_sweep,
    robust_gains, detail_borrowing,
)  # fmt: skip
