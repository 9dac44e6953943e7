// Charts that share one time axis: zooming one zooms them all.

// A function, which uPlot asks at each drawing, so that a chart follows the system's colours.
const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const SAMPLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) => [1, 2, 5].map((digit) => UNDATED_STEP * digit * 10 ** power));

class Charts {
  // `home` is the span to show at first, or null for all that the first chart has.
  constructor(dated, home, zoomed, onZoom) {
    Object.assign(this, { dated, home, zoomed, onZoom, plots: [], explainers: [] });
    this.resizer = new ResizeObserver(() => {
      for (const plot of this.plots) {
        const width = plot.root.parentNode.clientWidth;
        if (width && width !== plot.width) plot.setSize({ width, height: plot.height });
      }
    });
  }

  get shown() {
    return this.zoomed ?? this.home;
  }

  show(range) {
    this.zoomed = range;
    this.onZoom(range);
    const [min, max] = this.shown ?? [];
    for (const plot of this.plots) plot.setScale("x", { min, max });
  }

  zoom(factor, shift = 0) {
    if (!this.shown) return;
    const [min, max] = this.shown;
    const middle = (min + max) / 2 + shift * (max - min);
    const half = Math.min(Math.max((factor * (max - min)) / 2, 0.01), 1e10);
    this.show([middle - half, middle + half]);
  }

  repaint() {
    for (const plot of this.plots) plot.redraw(true, true);
  }

  // Every chart says what its series was doing at this time.
  explain(time) {
    this.asked = time;
    for (const explain of this.explainers) explain();
  }

  close() {
    this.resizer.disconnect();
    for (const plot of this.plots) plot.destroy();
  }

  draw(box, series, marks, height) {
    const data = columns(series);
    this.home ??= [data[0][0], Math.max(data[0].at(-1), data[0][0] + 1)];
    const reading = styled("span", "reading"), why = styled("p", "why");
    const times = sampleTimes(series), thinned = series.thinned.map((ends) => ends.map((at) => times[at]));
    const plot = new uPlot(this.options(box.clientWidth, height, marks, thinned, reading), data, box);
    plot.setScale("x", { min: this.shown[0], max: this.shown[1] });
    plot.over.ondblclick = () => this.show(null);
    plot.over.onclick = ({ offsetX }) => this.explain(plot.posToVal(offsetX, "x"));
    this.explainers.push(() => { why.textContent = this.asked == null ? "" : explanation(series, times, this.asked, this.dated); });
    this.explainers.at(-1)();
    box.append(reading, why);
    this.plots.push(plot);
    this.resizer.observe(box);
  }

  options(width, height, marks, thinned, reading) {
    const line = { stroke: colour("rule"), width: 1 };
    const axis = { stroke: colour("faint"), grid: line, ticks: { show: false }, font: "11px system-ui" };
    const unseen = { width: 0, stroke: "transparent", points: { show: false } };
    const select = ({ select: { left, width }, posToVal }) =>
      width > 4 && this.show([posToVal(left, "x"), posToVal(left + width, "x")]);
    return {
      width,
      height,
      legend: { show: false },
      padding: [8, 16, 0, 0],
      tzDate: (time) => uPlot.tzDate(new Date(time * 1000), "Etc/UTC"),
      scales: { x: { time: this.dated } },
      cursor: { y: false, sync: { key: "time" }, drag: { setScale: false }, points: { show: false }, bind: { dblclick: () => null } },
      axes: [
        { ...axis, size: 24, space: 75, ...(this.dated ? {} : { incrs: SAMPLE_STEPS }), values: (_, times, ...rest) => this.ticks(times, rest[2]) },
        { ...axis, size: 58, space: 16, values: (_, values) => valueTicks(values) },
      ],
      series: [
        {},
        unseen,
        unseen,
        { stroke: colour("expected"), width: 1, points: { show: false } },
        { stroke: colour("value"), width: 1.4, points: { show: false } },
      ],
      bands: [{ series: [1, 2], fill: colour("range") }],
      hooks: {
        drawClear: [(plot) => drawThinned(plot, thinned)],
        draw: [(plot) => drawMarks(plot, marks)],
        setSelect: [(plot) => { select(plot); plot.setSelect({ width: 0, height: 0 }, false); }],
        setCursor: [(plot) => { reading.textContent = this.read(plot); }],
      },
    };
  }

  ticks(times, apart) {
    if (!this.dated) return times.map((time) => count(Math.round(time / UNDATED_STEP)));
    return times.map((time) => {
      if (apart < 1) return new Date(Math.round(time * 1000)).toISOString().slice(14, 23);
      const text = moment(time, true);
      return apart >= 86400 || text.endsWith(" 00:00") ? text.slice(0, 10) : text.slice(11);
    });
  }

  read({ cursor: { idx }, data: [times, , , expected, values] }) {
    if (idx == null || values[idx] == null) return "";
    const usual = expected[idx] == null ? "" : `, expected ${figure(expected[idx])}`;
    return `${moment(times[idx], this.dated)}: ${figure(values[idx])}${usual}`;
  }
}

// With the fewest digits that tell them apart.
function valueTicks(values) {
  for (let digits = 3; ; digits++) {
    const style = { notation: "compact", maximumSignificantDigits: digits };
    const texts = values.map((value) => value.toLocaleString("en", style));
    if (new Set(texts).size === texts.length || digits > 15) return texts;
  }
}

function sampleTimes({ start, steps }) {
  let time = start;
  return steps.map((step) => (time += step));
}

// The last of `rows` that begins at or before a sample.
const rowAt = (rows, at) => rows.findLast(([first]) => first <= at);

function explanation(series, times, time, dated) {
  const after = times.findIndex((each) => each >= time), last = times.length - 1;
  const at = after < 0 ? last : after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
  const step = Math.min(series.steps[at] || Infinity, series.steps[at + 1] || Infinity);
  const isAway = (after <= 0 || series.gaps.includes(after)) && Math.abs(times[at] - time) > step;
  if (isAway) return `${moment(time, dated)}: there is no sample.`;
  const [, expected, low, high] = rowAt(series.usual, at);
  const usual = expected == null ? "" : `, usually ${figure(expected)} (${figure(low)} to ${figure(high)})`;
  return `${moment(times[at], dated)}: ${figure(series.values[at])}${usual}: ${rowAt(series.verdicts, at)[1]}.`;
}

// Times, high, low, expected and values, as uPlot takes them. A null breaks the lines at a gap.
function columns(series) {
  const { values, usual } = series, times = sampleTimes(series), gaps = new Set(series.gaps);
  // The range of a series that is never negative ends at zero.
  const floor = values.every((value) => value >= 0) ? 0 : -Infinity;
  const [expected, low, high] = [1, 2, 3].map((column) => {
    const cells = Array(values.length);
    usual.forEach((row, at) => cells.fill(row[column] && Math.max(row[column], floor), row[0], usual[at + 1]?.[0]));
    return cells;
  });
  const broken = (cells, filler) => cells.flatMap((cell, at) => (gaps.has(at) ? [filler(at), cell] : [cell]));
  const lines = [high, low, expected, values].map((cells) => broken(cells, () => null));
  return [broken(times, (at) => (times[at - 1] + times[at]) / 2), ...lines];
}

function drawThinned(plot, spans) {
  const { ctx, bbox: { left, top, width, height } } = plot;
  const x = (time) => Math.min(Math.max(plot.valToPos(time, "x", true), left), left + width);
  ctx.save();
  ctx.fillStyle = colour("thinned")();
  for (const [from, to] of spans) ctx.fillRect(x(from), top, x(to) - x(from), height);
  ctx.restore();
  const { min, max } = plot.scales.x;
  plot.root.classList.toggle("has-thinned", spans.some(([from, to]) => from < max && to > min));
}

function drawMarks(plot, marks) {
  const { ctx, bbox: { left, top, width, height } } = plot;
  const x = (time) => plot.valToPos(time, "x", true);
  const dot = uPlot.pxRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(left, top, width, height);
  ctx.clip();
  for (const mark of marks) {
    ctx.fillStyle = colour("start")();
    if (!mark.is_return) ctx.fillRect(x(mark.earliest) - 3 * dot, top, x(mark.latest) - x(mark.earliest) + 6 * dot, height);
    ctx.fillStyle = colour(mark.is_return ? "resolved" : "open")();
    ctx.fillRect(x(mark.time) - dot / 2, top, 1.5 * dot, height);
  }
  ctx.restore();
}
