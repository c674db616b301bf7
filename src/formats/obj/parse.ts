import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { SourceFile } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import { GrowingArray } from './growing-array.ts';
import { Scanner } from './scanner.ts';

/** The faces that share a name and a material. */
export interface Part {
  name: string;
  material?: string;
}

/** An OBJ file's lists, as written. Indices count from 0, are in range, and are -1 where a corner has none. */
export interface ObjFile {
  path: string;
  positions: Float64Array;
  /** RGB, for the vertices up to the last that has a colour. NaN for those without. */
  colors: Float32Array;
  uvs: Float32Array;
  normals: Float32Array;
  /** A position, a UV and a normal for each corner of each face. */
  corners: Int32Array;
  /** The count of corners, the part and the smoothing group (0 for none) of each face. */
  faces: Int32Array;
  parts: Part[];
  libraries: string[];
}

const [MINUS, SLASH, ZERO] = [45, 47, 48];
const [LETTER_F, LETTER_N, LETTER_T, LETTER_V, CASE_BIT] = [102, 110, 116, 118, 32];
/** Past this many parts, names no longer split the model: only materials do. */
const MOST_NAMED_PARTS = 10_000;
const MOST_MATERIALS = 100_000;
const MOST_NOTED = 1000;
const WITHOUT_EFFECT = /^(vp|mg|lod|bevel|[cd]_interp|shadow_obj|trace_obj|[cs]tech|maplib|usemap)$/;
const FREE_FORM = /^(cstype|deg|bmat|step|curv2?|surf|parm|trim|hole|scrv|sp|end|con)$/;

/** One of the three lists that a corner indexes. Faces may come before the entries that they use. */
class VertexList<Values extends Float32Array | Float64Array> extends GrowingArray<Values> {
  count = 0;
  highestUsed = 0;
  highestUsedAt = 0;

  constructor(
    readonly noun: string,
    Type: new (size: number) => Values,
  ) {
    super(Type);
  }
}

class Parser {
  private readonly positions = new VertexList('vertex', Float64Array);
  private readonly uvs = new VertexList('UV', Float32Array);
  private readonly normals = new VertexList('normal', Float32Array);
  private readonly lists = [this.positions, this.uvs, this.normals];
  private readonly colors = new GrowingArray(Float32Array);
  private readonly corners = new GrowingArray(Int32Array);
  private readonly faces = new GrowingArray(Int32Array);
  private readonly parts: Part[] = [];
  private readonly partIndices = new Map<string, number>();
  private readonly libraries = new Set<string>();
  private readonly problems = new Set<string>();
  /** Where a vertex has a word for a number. It matters only if a face uses the vertex. */
  private readonly unreadable = new Map<number, [number, string]>();
  private readonly numbers = new Float64Array(6);
  private current: Part = { name: '' };
  private part = -1;
  private smoothing = 0;
  private triangles = 0;

  constructor(private readonly scanner: Scanner) {}

  parse(warn: (problem: string) => void): ObjFile {
    const { scanner } = this;
    while (scanner.nextLine()) {
      const size = scanner.end - scanner.start;
      const first = scanner.bytes[scanner.start] | CASE_BIT;
      const second = scanner.bytes[scanner.start + 1] | CASE_BIT;
      if (size === 1 && first === LETTER_V) this.readPosition();
      else if (size === 1 && first === LETTER_F) this.readFace();
      else if (size === 2 && first === LETTER_V && second === LETTER_T) this.readEntry(this.uvs, 1, 2);
      else if (size === 2 && first === LETTER_V && second === LETTER_N) this.readEntry(this.normals, 3, 3);
      else this.readStatement(scanner.word().toLowerCase());
    }
    this.checkIndices();
    if (this.faces.length === 0) {
      const holds = this.positions.count > 0 ? 'only points or lines, or is cut short' : 'no geometry';
      throw new InputError(scanner.path, `it has no faces: it holds ${holds}`);
    }
    for (const problem of this.problems) warn(problem);
    return {
      path: scanner.path,
      positions: this.positions.view(),
      colors: this.colors.view(),
      uvs: this.uvs.view(),
      normals: this.normals.view(),
      corners: this.corners.view(),
      faces: this.faces.view(),
      parts: this.parts,
      libraries: [...this.libraries],
    };
  }

  private note(problem: string): void {
    if (this.problems.size < 20) this.problems.add(problem);
  }

  private readStatement(keyword: string): void {
    const { scanner } = this;
    if (keyword === 'o' || keyword === 'g' || keyword === 'usemtl') {
      this.current = { ...this.current, [keyword === 'usemtl' ? 'material' : 'name']: scanner.rest() };
      this.part = -1;
    } else if (keyword === 's') {
      const group = scanner.rest().toLowerCase();
      this.smoothing = group === 'on' ? 1 : Number(group) | 0;
    } else if (keyword === 'mtllib') {
      this.libraries.add(scanner.rest());
      if (this.libraries.size > MOST_NOTED) throw scanner.error(`it names more than ${MOST_NOTED} material libraries`);
    } else if (keyword === 'fo') this.readFace();
    else if (keyword === 'l' || keyword === 'p') this.note('points and lines are left out');
    else if (FREE_FORM.test(keyword)) this.note('free-form curves and surfaces are left out');
    else if (!WITHOUT_EFFECT.test(keyword)) this.note(`lines that begin with ${quote(keyword)} are ignored`);
  }

  /** Adds `kept` numbers to a list, and returns how many the line has, up to 6. */
  private readEntry(list: VertexList<Float32Array | Float64Array>, needed: number, kept: number): number {
    const { scanner, numbers } = this;
    let count = 0;
    for (; count < numbers.length && scanner.nextWord(); count++) {
      const value = scanner.numberOrUndefined();
      if (value !== undefined) numbers[count] = value;
      else if (list !== this.positions || this.unreadable.size >= MOST_NOTED) scanner.number();
      else this.unreadable.set(list.count, [scanner.start, scanner.word()]);
    }
    if (count < needed) throw scanner.error(`a ${list.noun} needs ${needed} numbers, and this has ${count}`);
    if (++list.count > 3 * LIMITS.triangles) throw this.tooLarge();
    for (let i = 0; i < kept; i++) list.push(i < count ? numbers[i] : 0);
    return count;
  }

  private readPosition(): void {
    if (this.readEntry(this.positions, 3, 3) < 6) return;
    while (this.colors.length < this.positions.length - 3) this.colors.push(Number.NaN);
    for (let i = 3; i < 6; i++) this.colors.push(this.numbers[i]);
  }

  private readFace(): void {
    const { scanner } = this;
    let sides = 0;
    while (scanner.nextWord()) {
      this.readCorner();
      if (++sides >= 3 && ++this.triangles > LIMITS.triangles) throw this.tooLarge();
    }
    if (sides < 3) {
      if (scanner.end >= scanner.bytes.length) throw scanner.error('the file ends in the middle of a face');
      this.corners.length -= 3 * sides;
      this.note('faces of fewer than three corners are left out');
      return;
    }
    if (this.part < 0) this.part = this.findPart();
    this.faces.push(sides);
    this.faces.push(this.part);
    this.faces.push(this.smoothing);
  }

  /** Reads "v", "v/t", "v//n" or "v/t/n". */
  private readCorner(): void {
    const { scanner } = this;
    const { bytes, end } = scanner;
    let at = scanner.start;
    for (let slot = 0; slot < 3; slot++, at++) {
      const list = this.lists[slot];
      const relative = at < end && bytes[at] === MINUS;
      let number = 0;
      for (at += relative ? 1 : 0; at < end && (bytes[at] !== SLASH || slot === 2); at++) {
        const digit = bytes[at] - ZERO;
        if (digit < 0 || digit > 9) throw scanner.error(`${quote(scanner.word())} is not the corner of a face`);
        number = 10 * number + digit;
      }
      if (slot === 0 && number === 0) throw scanner.error('a face uses vertex 0, but vertices count from 1');
      if (relative && number > list.count) {
        throw scanner.error(`a face uses ${list.noun} -${number}, but only ${list.count} come before it`);
      }
      if (!relative && number > list.highestUsed) {
        list.highestUsed = number;
        list.highestUsedAt = scanner.start;
      }
      this.corners.push(relative && number > 0 ? list.count - number : number - 1);
    }
  }

  private findPart(): number {
    const part = this.parts.length < MOST_NAMED_PARTS ? this.current : { ...this.current, name: '' };
    const key = JSON.stringify([part.name, part.material]);
    if (!this.partIndices.has(key)) this.partIndices.set(key, this.parts.push(part) - 1);
    if (this.parts.length > MOST_MATERIALS) throw this.scanner.error(`it uses more than ${MOST_MATERIALS} materials`);
    return this.partIndices.get(key) as number;
  }

  private checkIndices(): void {
    const corners = this.corners.view();
    this.lists.forEach(({ noun, count, highestUsed, highestUsedAt }, slot) => {
      if (highestUsed <= count) return;
      if (slot === 0 || count > 0) {
        throw this.scanner.error(`a face uses ${noun} ${highestUsed}, but the file has ${count}`, highestUsedAt);
      }
      this.note(`its faces use ${noun}s, but it has none`);
      for (let i = slot; i < corners.length; i += 3) corners[i] = -1;
    });
    for (let i = 0; this.unreadable.size > 0 && i < corners.length; i += 3) {
      const found = this.unreadable.get(corners[i]);
      if (found) throw this.scanner.error(`${quote(found[1])} is not a number`, found[0]);
    }
  }

  private tooLarge(): InputError {
    return this.scanner.error(`it holds more than the limit of ${LIMITS.triangles} triangles allows`);
  }
}

/** Reads the text of an OBJ file. */
export function parseObj(file: SourceFile, warn: (message: string) => void): ObjFile {
  return new Parser(new Scanner(file)).parse((problem) => warn(`${file.path}: ${problem}.`));
}
