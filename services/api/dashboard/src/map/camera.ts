import type { Core } from 'cytoscape';

const MARGIN = 56;
const MAX_FITTED_ZOOM = 1.25;
/** Below this zoom, names and glyphs would be too small to read. */
const LEGIBLE_ZOOM = 0.8;
const STILL_MS = 120;

/** Keeps the whole map in view until the operator moves it. */
export class Camera {
  /** By how much to enlarge what must stay legible at the present zoom. */
  emphasis = 1;
  private isFollowing = true;
  private stillness?: number;
  private readonly resizes = new ResizeObserver(() => {
    this.graph.resize();
    this.keepUp();
  });

  constructor(
    private readonly graph: Core,
    onEmphasis: () => void,
  ) {
    const container = graph.container();
    if (container) this.resizes.observe(container);
    graph.on('dragpan scrollzoom pinchzoom drag', () => (this.isFollowing = false));
    graph.on('zoom', () => {
      clearTimeout(this.stillness);
      this.stillness = window.setTimeout(() => {
        const before = this.emphasis;
        this.emphasis = Math.max(1, LEGIBLE_ZOOM / graph.zoom());
        if (this.emphasis !== before) onEmphasis();
      }, STILL_MS);
    });
  }

  fit(): void {
    this.isFollowing = true;
    this.keepUp();
  }

  keepUp(): void {
    const { graph } = this;
    if (!this.isFollowing || graph.nodes().empty() || graph.width() <= 2 * MARGIN) return;
    const box = graph.nodes().boundingBox({ includeLabels: false });
    const zoom = Math.min(MAX_FITTED_ZOOM, (graph.width() - 2 * MARGIN) / box.w, (graph.height() - 2 * MARGIN) / box.h);
    const pan = {
      x: (graph.width() - zoom * (box.x1 + box.x2)) / 2,
      y: (graph.height() - zoom * (box.y1 + box.y2)) / 2,
    };
    graph.viewport({ zoom, pan });
  }

  zoomBy(factor: number): void {
    const { graph } = this;
    this.isFollowing = false;
    graph.zoom({ level: graph.zoom() * factor, renderedPosition: { x: graph.width() / 2, y: graph.height() / 2 } });
  }

  panBy(x: number, y: number): void {
    this.isFollowing = false;
    this.graph.panBy({ x, y });
  }

  /** Moves the map only if the element is out of sight. */
  reveal(id: string): void {
    const element = this.graph.getElementById(id);
    if (this.isFollowing || element.empty()) return;
    const [box, view] = [element.boundingBox(), this.graph.extent()];
    if (box.x1 >= view.x1 && box.x2 <= view.x2 && box.y1 >= view.y1 && box.y2 <= view.y2) return;
    if (box.w > view.w || box.h > view.h) this.graph.fit(element, MARGIN);
    else this.graph.center(element);
  }

  stop(): void {
    clearTimeout(this.stillness);
    this.resizes.disconnect();
  }
}
