import { MAX_TEXT_BYTES, readBytes, TextFile } from './text-file.js';

/** A file whose format is not known yet. It may be an image, so it is decoded only when asked for as text. */
export class SourceFile {
  private decoded: TextFile | null = null;

  constructor(
    readonly path: string,
    readonly bytes: Uint8Array,
  ) {}

  static read(path: string): SourceFile {
    return new SourceFile(path, readBytes(path, MAX_TEXT_BYTES));
  }

  get file(): TextFile {
    this.decoded ??= TextFile.decode(this.path, this.bytes);
    return this.decoded;
  }

  /** Whether the first bytes, read as Latin-1, match. */
  hasSignature(pattern: RegExp): boolean {
    return pattern.test(String.fromCharCode(...this.bytes.subarray(0, 16)));
  }

  /** The beginnings of the first lines that are neither blank nor comments. Missing lines are empty. */
  head(count: number): string[] {
    const lines = this.file.lines();
    return Array.from({ length: count }, () => (lines.next().value?.[0] ?? '').slice(0, 400));
  }
}
