// Web Mercator: between degrees and the pixels of a view.

const EARTH_RADIUS_KM = 6371.0088;
const RADIANS = Math.PI / 180;
const TILE = 256;
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// The world is the unit square.
const toX = (lon) => lon / 360 + 0.5;
const toY = (lat) => 0.5 - Math.asinh(Math.tan(clamp(lat, -85, 85) * RADIANS)) / (2 * Math.PI);
const nearestTurn = (dx) => dx - Math.round(dx);

export function destination([lat, lon], km, bearing) {
  const [north, angle] = [lat * RADIANS, km / EARTH_RADIUS_KM];
  const sine = Math.sin(north) * Math.cos(angle) + Math.cos(north) * Math.sin(angle) * Math.cos(bearing);
  const east = Math.atan2(Math.sin(bearing) * Math.sin(angle) * Math.cos(north), Math.cos(angle) - Math.sin(north) * sine);
  return [Math.asin(sine) / RADIANS, lon + east / RADIANS];
}

export class Viewport {
  x = 0.5;
  y = 0.45;
  // The width of the world, in pixels.
  size = 900;
  width = 1;
  height = 1;

  pixel([lat, lon]) {
    return [this.width / 2 + nearestTurn(toX(lon) - this.x) * this.size, this.height / 2 + (toY(lat) - this.y) * this.size];
  }

  point(left, top) {
    const y = clamp(this.y + (top - this.height / 2) / this.size, 0, 1);
    const lon = nearestTurn(this.x + (left - this.width / 2) / this.size - 0.5) * 360;
    return [Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS, lon];
  }

  box() {
    const [lon, half] = [(this.x - 0.5) * 360, Math.min(180, (180 * this.width) / this.size)];
    return [this.point(0, this.height)[0], lon - half, this.point(0, 0)[0], lon + half];
  }

  pan(dx, dy) {
    this.x += dx / this.size;
    this.y = clamp(this.y + dy / this.size, 0, 1);
  }

  zoom(steps, left = this.width / 2, top = this.height / 2) {
    const [dx, dy] = [left - this.width / 2, top - this.height / 2];
    this.pan(dx, dy);
    this.size = clamp(this.size * 2 ** steps, TILE, TILE * 2 ** 18);
    this.pan(-dx, -dy);
  }

  // Centres on one point, as closely as shows all of the others.
  frame(centre, points) {
    [this.x, this.y] = [toX(centre[1]), toY(centre[0])];
    const spans = points.map(([lat, lon]) =>
      Math.max(Math.abs(nearestTurn(toX(lon) - this.x)) / this.width, Math.abs(toY(lat) - this.y) / this.height));
    this.size = clamp(0.42 / spans.reduce((most, span) => Math.max(most, span), 0), TILE, TILE * 2 ** 15);
  }

  *tiles() {
    const z = Math.round(Math.log2(this.size / TILE)), count = 2 ** z, side = this.size / count;
    const [left, top] = [this.x * this.size - this.width / 2, this.y * this.size - this.height / 2];
    for (let y = Math.max(0, Math.floor(top / side)); y < count && y * side < top + this.height; y++) {
      for (let x = Math.floor(left / side); x * side < left + this.width; x++) {
        yield { z, x: ((x % count) + count) % count, y, left: x * side - left, top: y * side - top, side };
      }
    }
  }
}
