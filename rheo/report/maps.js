// The maps: each pipe's contours when all pipes are shown, and four views of a chosen pipe.

const MAP_HEIGHT = 310;
const VIRIDIS = [
  [68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140],
  [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37],
];

function bandColour(levels, band) {
  const position = ((band + 0.5) / (levels.length - 1)) * (VIRIDIS.length - 1);
  const [from, to] = VIRIDIS.slice(Math.floor(position));
  return `rgb(${from.map((value, i) => Math.round(value + (position % 1) * (to[i] - value)))})`;
}

const bandOf = (levels, value) => levels.slice(1, -1).filter((level) => value >= level).length;

// The part of a polygon of [x, y, value] corners on one side of a level.
function clipAt(corners, level, side) {
  return corners.flatMap((from, index) => {
    const to = corners[(index + 1) % corners.length];
    const [keep, keepNext] = [from, to].map((corner) => side * (corner[2] - level) >= 0);
    const share = (level - from[2]) / (to[2] - from[2]);
    const crossing = from.map((value, i) => value + share * (to[i] - value));
    return [...(keep ? [from] : []), ...(keep !== keepNext ? [crossing] : [])];
  });
}

LAYERS.mesh = (mesh, x, y) => svg("g", {}, mesh.levels.slice(1).map((upper, band) => {
  const pieces = mesh.triangles.map((triangle) => {
    const corners = triangle.map((i) => [x(mesh.x[i]), y(mesh.y[i]), mesh.value[i]]);
    const piece = clipAt(clipAt(corners, mesh.levels[band], 1), upper, -1);
    return piece.length ? `${pathThrough(piece.map((c) => c[0]), piece.map((c) => c[1]))}z` : "";
  });
  const colour = bandColour(mesh.levels, band);
  return svg("path", { d: pieces.join(""), fill: colour, stroke: colour });
}));

function colourBar(levels, box, quantity) {
  const step = (box.bottom - box.top) / (levels.length - 1);
  const at = (index) => box.bottom - index * step;
  return svg(
    "g",
    { "aria-hidden": "true" },
    levels.slice(1).map((_, band) => svg("rect", {
      x: box.right + 8, y: at(band + 1), width: 11, height: step + 0.3, fill: bandColour(levels, band),
    })),
    levels.map((level, index) => (
      index % 2 ? null : svg("text", { x: box.right + 23, y: at(index) + 4 }, tickText(level))
    )),
    svg("text", { class: "axis-label", transform: `translate(${box.right + 62},${(box.top + box.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, quantity),
  );
}

const onFrictionAxes = (point) => [point.Re, point.Cf, point.Re_u, point.Cf_u];

function onPrandtlKarmanAxes(point) {
  const root = Math.sqrt(point.Cf);
  const share = point.Cf_u / point.Cf / 2;
  const x = point.Re * root;
  return [x, 1 / root, x * Math.hypot(point.Re_u / point.Re, share), share / root];
}

const hasAny = (points, quantity) => points.some((point) => point[quantity] !== null);

function colourMap(pipe, points, quantity) {
  const { friction, meshes } = pipe.maps;
  if (!hasAny(points, quantity)) return seriesMap(`${pipe.name}: tests`, friction, points, onFrictionAxes, "test");
  const [levels, mesh] = [DATA.levels[quantity], meshes[quantity]];
  const unknown = { d: "M-3,-3L3,3M-3,3L3,-3", fill: "none", stroke: "#444444" };
  const mark = (point) => {
    if (point[quantity] === null) return point.baseline ? HOLLOW : unknown;
    return { d: SHAPES[0], fill: bandColour(levels, bandOf(levels, point[quantity])), stroke: mesh ? "white" : "#444444" };
  };
  const marks = points.map(mark);
  return {
    ...friction,
    title: `${pipe.name}: ${mesh ? "contours of" : "points by"} ${quantity}`,
    layers: [...(mesh ? [{ ...mesh, levels }] : []), ...friction.layers, pointsLayer(points, onFrictionAxes, mark)],
    beside: (box) => colourBar(levels, box, quantity),
    legend: [
      marks.includes(HOLLOW) && markLegend("Baseline", HOLLOW),
      marks.includes(unknown) && markLegend("No λ", unknown),
    ],
  };
}

// A series for each value of point[key]; baselines are hollow.
function seriesMap(title, frame, points, place, key) {
  const names = [...new Set(points.filter((point) => !point.baseline).map((point) => point[key]))];
  const mark = (point) => (point.baseline ? HOLLOW : seriesMark(names.indexOf(point[key])));
  return {
    ...frame,
    title,
    layers: [...frame.layers, pointsLayer(points, place, mark)],
    legend: [
      points.some((point) => point.baseline) && markLegend("Baseline", HOLLOW),
      ...names.map((name, index) => markLegend(name, seriesMark(index))),
    ],
  };
}

function frictionAgainstWi(name, points, quantity, key) {
  const known = points.filter((point) => point[quantity] !== null);
  const frame = { x: { label: quantity, fromZero: true }, y: { label: "Cf", log: true }, layers: [] };
  const place = (point) => [point[quantity], point.Cf, point[`${quantity}_u`], point.Cf_u];
  return known.length ? [seriesMap(`${name}: Cf against ${quantity}`, frame, known, place, key)] : [];
}

function mapSpecs(pipes, quantity) {
  const pointsOf = (pipe) => DATA.points.filter((point) => point.drawn && point.pipe === pipe.name);
  const maps = pipes.map((pipe) => colourMap(pipe, pointsOf(pipe), quantity));
  if (pipes.length !== 1) {
    return [...maps, ...frictionAgainstWi("All pipes", pipes.flatMap(pointsOf), quantity, "pipe")];
  }
  const [{ name, maps: frames }] = pipes;
  const points = pointsOf(pipes[0]);
  return [
    ...(hasAny(points, quantity) ? maps : []),
    seriesMap(`${name}: tests`, frames.friction, points, onFrictionAxes, "test"),
    ...frictionAgainstWi(name, points, quantity, "test"),
    seriesMap(`${name}: Prandtl–Kármán coordinates`, frames.prandtlKarman, points, onPrandtlKarmanAxes, "test"),
  ];
}

function drawMaps(pipes, quantity) {
  const figures = mapSpecs(pipes.filter((pipe) => pipe.maps), quantity).map((spec) => {
    const title = DATA.synthetic ? `${spec.title} (synthetic)` : spec.title;
    return fill(drawChart({ ...spec, title, height: MAP_HEIGHT }), { class: "card" }, []);
  });
  const none = html("p", { class: "card" }, "No point has both Re and Cf, so there is no map.");
  byId("maps").replaceChildren(...(figures.length ? figures : [none]));
}
