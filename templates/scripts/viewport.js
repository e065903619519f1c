// Zooming and panning the map by mouse, touch and keyboard.
class Viewport {
  constructor(element, box, redraw) {
    Object.assign(this, { element, box, redraw, pointers: new Map(), dragged: 0 });
    this.fit();
    element.addEventListener("keydown", (event) => this.key(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("pointerdown", (event) => {
      this.pointers.set(event.pointerId, this.local(event));
      this.dragged = 0;
    });
    addEventListener("pointermove", (event) => this.drag(event));
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, (event) => this.pointers.delete(event.pointerId));
    }
    new ResizeObserver(() => this.changed()).observe(element);
  }

  get size() { return [this.element.clientWidth, this.element.clientHeight]; }

  // Pixels for each meter.
  get scale() {
    const [left, bottom, right, top] = this.box, [width, height] = this.size;
    return this.zoom * Math.max(1e-6, Math.min((width - 50) / (right - left), (height - 60) / (top - bottom)));
  }

  // A function from meters to pixels.
  projection() {
    const { scale, center: [x0, y0], size: [width, height] } = this;
    return ([x, y]) => [width / 2 + (x - x0) * scale, height / 2 - (y - y0) * scale];
  }

  fit() {
    const [left, bottom, right, top] = this.box;
    this.show([(left + right) / 2, (bottom + top) / 2], 1);
  }

  show(center, zoom) {
    Object.assign(this, { center, zoom });
    this.changed();
  }

  pan(dx, dy) {
    this.show([this.center[0] - dx / this.scale, this.center[1] + dy / this.scale], this.zoom);
  }

  // Zoom, and keep the point under these pixels where it is.
  magnify(factor, [x, y] = this.size.map((side) => side / 2)) {
    const [dx, dy] = [x - this.size[0] / 2, y - this.size[1] / 2];
    this.pan(-dx, -dy);
    this.zoom = Math.min(60, Math.max(0.7, this.zoom * factor));
    this.pan(dx, dy);
  }

  changed() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(this.redraw);
  }

  local(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  // The wheel scrolls the page until the map has been clicked, or Ctrl is held.
  wheel(event) {
    if (!event.ctrlKey && document.activeElement !== this.element) return;
    event.preventDefault();
    this.magnify(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.local(event));
  }

  drag(event) {
    const from = this.pointers.get(event.pointerId), to = this.local(event);
    if (!from) return;
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.pointers.set(event.pointerId, to);
    this.dragged += apart(from, to);
    if (other) this.magnify(apart(to, other) / (apart(from, other) || 1), other);
    else if (this.dragged > 4) this.pan(to[0] - from[0], to[1] - from[1]);
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0), ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60), ArrowDown: () => this.pan(0, -60),
      "+": () => this.magnify(1.5), "=": () => this.magnify(1.5),
      "-": () => this.magnify(1 / 1.5), 0: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }
}
