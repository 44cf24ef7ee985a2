import type { Css, EdgeSingular, NodeSingular, StylesheetJson } from 'cytoscape';
import { STATES, STATES_BY_URGENCY } from '../states.ts';

/** Names that grew further would run into each other. */
const MAX_NAME_EMPHASIS = 1.8;

/** The canvas takes its colours from the style sheet, so the theme is defined once. */
function colourOf(name: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** `emphasis` enlarges what needs attention, so that it can be seen however far the map is zoomed out. */
export function mapLook(isLarge: boolean, emphasis: () => number): StylesheetJson {
  const [ground, text, accent, rejected] = [
    colourOf('ground'),
    colourOf('text'),
    colourOf('accent'),
    colourOf('rejected'),
  ];
  const font = { 'font-family': getComputedStyle(document.body).fontFamily, 'min-zoomed-font-size': 7 };
  const backed = {
    'text-background-color': ground,
    'text-background-opacity': 1,
    'text-background-padding': '1px',
    'text-background-shape': 'roundrectangle' as const,
  };
  const scaled = (size: number) => (): number => size * emphasis();
  const unverified = STATES_BY_URGENCY.filter((state) => state !== 'verified');
  return [
    { selector: 'core', style: { 'active-bg-opacity': 0 } as Css.Core },
    {
      selector: 'node',
      style: {
        ...font,
        ...backed,
        label: 'data(label)',
        shape: 'round-rectangle',
        width: 26,
        height: 18,
        color: text,
        'background-color': colourOf('switch'),
        'font-size': isLarge ? 12 : () => 12 * Math.min(emphasis(), MAX_NAME_EMPHASIS),
        'text-valign': 'bottom',
        'text-margin-y': 5,
        'text-wrap': 'ellipsis',
        'text-max-width': '110px',
        'overlay-opacity': 0,
      },
    },
    {
      selector: 'node.disconnected',
      style: { 'background-color': ground, 'border-width': 1.5, 'border-style': 'dashed', 'border-color': text },
    },
    {
      selector: 'node.blocked',
      style: {
        label: (node: NodeSingular) => `⊘ ${String(node.data('label'))}`,
        color: rejected,
        'outline-width': scaled(2),
        'outline-offset': 2,
        'outline-color': rejected,
      },
    },
    {
      selector: 'edge',
      style: {
        ...font,
        width: isLarge ? 1 : 2,
        'curve-style': isLarge ? 'haystack' : 'bezier',
        'control-point-step-size': 18,
        'line-color': colourOf(isLarge ? 'cable-faint' : 'cable'),
        'overlay-opacity': 0,
      },
    },
    {
      selector: 'edge:loop',
      style: {
        'curve-style': 'bezier',
        'control-point-step-size': 52,
        'loop-direction': '50deg',
        'loop-sweep': '60deg',
      },
    },
    ...unverified.map((state) => ({
      selector: `edge.${state}`,
      style: { 'line-color': colourOf(state), color: colourOf(state) },
    })),
    ...unverified.map((state) => ({
      selector: `edge.marked.${state}`,
      style: {
        ...backed,
        label: STATES[state].glyph,
        width: scaled(2),
        'curve-style': 'bezier' as const,
        'line-style': 'dashed' as const,
        'line-dash-pattern': () => STATES[state].dashes.map((length) => length * emphasis()),
        'font-size': scaled(15),
        'font-weight': 'bold' as const,
        'z-index': 2,
      },
    })),
    {
      // An arc, or a fake link along a row of switches would hide behind the real ones.
      selector: 'edge.marked.rejected:simple',
      style: {
        'curve-style': 'unbundled-bezier',
        'control-point-weights': 0.5,
        'control-point-distances': (edge: EdgeSingular) => Number(edge.data('bend')),
      },
    },
    { selector: 'edge.near.verified', style: { width: scaled(2), 'line-color': accent, 'z-index': 1 } },
    {
      selector: 'node.near',
      style: { 'font-size': scaled(12), 'text-max-width': () => `${110 * emphasis()}px`, 'z-index': 1 },
    },
    { selector: 'node.chosen', style: { 'background-color': accent, width: scaled(26), height: scaled(18) } },
    {
      selector: 'edge.chosen',
      style: {
        ...backed,
        'source-label': 'data(sourcePort)',
        'target-label': 'data(targetPort)',
        'source-text-offset': scaled(26),
        'target-text-offset': scaled(26),
        'font-size': scaled(12),
        'underlay-color': accent,
        'underlay-opacity': 0.16,
        'underlay-padding': scaled(6),
        'z-index': 3,
      },
    },
    { selector: 'edge.chosen.verified', style: { color: text, 'curve-style': 'bezier' } },
  ];
}
