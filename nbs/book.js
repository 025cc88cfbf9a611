// Draws each page's figures, and lets the search work when the site is opened as plain files.
const root = document.currentScript.src.replace(/book\.js$/, "");

for (const box of document.querySelectorAll(".plot")) {
  const { data, layout, frames } = JSON.parse(box.dataset.figure);
  if (box.clientWidth < 500) {
    layout.font = { size: 10 };
    layout.title = { ...layout.title, font: { size: 11 } };
    layout.margin = { ...layout.margin, l: 30, r: 10 };
    for (const trace of [...data, ...(frames ?? []).flatMap((frame) => frame.data)]) {
      if (trace.marker?.size > 12) {
        trace.marker.size *= 0.65;
        trace.textfont = { ...trace.textfont, size: 7 };
      }
    }
    layout.dragmode = false; // so that a finger scrolls the page
    if (layout.yaxis?.scaleanchor && !layout.yaxis2) layout.height -= 170;
  }
  const config = { responsive: true, displaylogo: false };
  if (box.clientWidth < 500) config.displayModeBar = false;
  box.style.height = `${layout.height}px`;
  Plotly.newPlot(box, { data, layout, frames, config });
}

if (location.protocol === "file:") {
  window.fetch = () =>
    new Promise((resolve) => {
      const script = document.createElement("script");
      script.src = `${root}search.js`;
      script.onload = () => resolve(Response.json(window.searchIndex));
      document.head.append(script);
    });
}
