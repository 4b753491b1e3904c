// Draws the page's charts with uPlot. A period is a step from its start to its end.
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const count = data.periods.length;
  const KWH_PER_MW = 500, KWH_PER_MWH = 1000;
  const colour = (name, alpha = "") => () =>
    getComputedStyle(document.body).getPropertyValue(name).trim() + alpha;
  const number = (value, places) =>
    (value + 0).toLocaleString("en-GB", { maximumFractionDigits: places }).replace("-", "−");
  const scaled = (values, per) => values.map((value) => value / per);
  const same = (one, other) => String(one) === String(other);
  const stepped = (lines) => [
    [...Array(count + 1).keys()],
    ...lines.map(({ values }) => [...values, values.at(-1)]),
  ];
  const area = (label, values, name) =>
    ({ label, values, stroke: colour(name), fill: colour(name, "55"), width: 1.5 });

  function axes() {
    const shared = {
      stroke: colour("--soft"), font: "12px system-ui, sans-serif",
      grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false },
    };
    const clock = (edge) => (edge < count ? data.periods[edge][0] : data.periods[count - 1][1]);
    const label = (value) => number(value, 3);
    const widest = (labels) => Math.max(2, ...(labels ?? []).map((each) => each.length));
    return [
      { ...shared, size: 26, space: 52, incrs: [4, 6, 8, 12, 16], values: (_, at) => at.map(clock) },
      { ...shared, size: (_, labels) => 12 + 7.5 * widest(labels), values: (_, at) => at.map(label) },
    ];
  }

  function shade(plot, bands) {
    const { ctx, bbox } = plot, edge = (index) => Math.round(plot.valToPos(index, "x", true));
    ctx.save();
    for (const { values, fill } of bands) {
      ctx.fillStyle = fill;
      values.forEach((value, index) => {
        if (value) ctx.fillRect(edge(index), bbox.top, edge(index + 1) - edge(index), bbox.height);
      });
    }
    ctx.restore();
  }

  function explain(plot, tip, lines, words) {
    const { left } = plot.cursor;
    tip.hidden = !(left >= 0);
    if (tip.hidden) return;
    const index = Math.min(Math.floor(plot.posToVal(left, "x")), count - 1);
    const values = lines.map((line, n) => [line.tip ?? line.label, plot.data[n + 1][index]]);
    tip.textContent = [
      `Period ${index + 1}, ${data.periods[index].join("–")}`,
      ...values.filter(([, value]) => value !== null).map(([name, v]) => `${name}: ${words(v)}`),
    ].join("\n");
    const beside = left < plot.over.clientWidth / 2 ? left + 12 : left - 12 - tip.offsetWidth;
    tip.style.left = `${Math.max(0, Math.min(beside, plot.over.clientWidth - tip.offsetWidth))}px`;
  }

  const keyClass = ({ repeat, fill }) => (repeat ? "repeat" : fill ? null : "line");

  function draw(box, height, lines, words, bands = []) {
    const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
    const size = () => ({ width: box.clientWidth, height });
    const keys = bands.map(({ label, fill }) => ({ label, fill, values: Array(count).fill(null) }));
    const all = [...lines, ...keys], paths = uPlot.paths.stepped({ align: 1 });
    const plot = new uPlot({
      ...size(), axes: axes(), padding: [10, 18, 0, 0], legend: { live: false },
      cursor: { y: false, points: { show: false }, drag: { x: false } },
      scales: {
        x: { time: false },
        y: { range: (_, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.05, true) },
      },
      series: [{}, ...all.map(({ values, ...style }) =>
        ({ ...style, paths, points: { show: false }, class: keyClass(style) }))],
      hooks: {
        drawClear: [(plot) => shade(plot, bands)],
        setCursor: [(plot) => explain(plot, tip, lines, words)],
      },
    }, stepped(all), box);
    all.forEach(({ dash }, n) => dash && box.querySelectorAll(".u-series")[n].classList.add("dashed"));
    plot.over.append(tip);
    new ResizeObserver(() => plot.setSize(size())).observe(box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw());
    return plot;
  }

  function limits(flow) {
    const lines = [], shown = new Set();
    const add = (label, side, kwh, style) => {
      const values = scaled(kwh, side ? -KWH_PER_MW : KWH_PER_MW), tip = `${label}, ${flow.routes[side]}`;
      lines.push({ label, tip, values, ...style, repeat: shown.has(label) });
      shown.add(label);
    };
    flow.limits.forEach((kwh, side) => {
      const earlier = flow.earlierLimits[side];
      if (!same(earlier, kwh)) add("NTC before it changed", side, earlier, { stroke: colour("--soft"), dash: [5, 4] });
      if (kwh.some(Boolean)) add(flow.limitName, side, kwh, { stroke: colour("--limit"), width: 1.25 });
    });
    return lines;
  }

  for (const box of document.querySelectorAll("[data-flow]")) {
    const flow = data.flows[box.dataset.flow], mw = (stage) => scaled(flow[stage], KWH_PER_MW);
    const lines = [{ label: "Nominated", values: mw("nominated"), stroke: colour("--asked"), width: 2 }];
    if (!same(flow.nominated, flow.validated)) {
      Object.assign(lines[0], { width: 1.25, dash: [3, 3] });
      lines.push({ label: "Validated", values: mw("validated"), stroke: colour("--asked"), width: 2 });
    }
    lines.unshift({ ...area("Allocated", mw("allocated"), "--flow"), fill: colour("--filled") });
    lines.push(...limits(flow));
    const bands = [
      { label: "Rationed", values: flow.rationed, fill: "#f5be4f38" },
      { label: "Cut", values: flow.cut, fill: "#8f5bd030" },
    ].filter(({ values }) => values.some(Boolean));
    draw(box, box.dataset.flow === "0" ? 300 : 220, lines, (value) => `${number(value, 3)} MW`, bands);
  }

  if (data.accounts.length) {
    const imbalance = ({ short, spilled }) => [
      area("Short", scaled(short, KWH_PER_MWH), "--short"),
      area("Spilled", scaled(spilled, -KWH_PER_MWH), "--spilled"),
    ];
    const money = ({ amounts }) => [
      area("Owed to NIE", amounts.map((each) => Math.max(each, 0)), "--short"),
      area("Owed by NIE", amounts.map((each) => Math.min(each, 0)), "--spilled"),
    ];
    const pounds = (value) => Math.abs(value).toLocaleString("en-GB", { style: "currency", currency: "GBP" });
    const charts = [
      ["imbalance", imbalance, (value) => `${number(Math.abs(value), 3)} MWh`],
      ["amounts", money, pounds],
    ].map(([id, lines, words]) => [draw(document.getElementById(id), 220, lines(data.accounts[0]), words), lines]);
    document.getElementById("account")?.addEventListener("change", ({ target }) => {
      for (const [plot, lines] of charts) plot.setData(stepped(lines(data.accounts[target.selectedIndex])));
    });
  }
})();
