/** Bytes that are gathered, used and cleared again and again. Touching new memory costs more than filling old. */
export class ByteBuffer {
  length = 0;
  private memory = new Uint8Array(0);

  /** Valid until the next change. */
  get bytes(): Uint8Array {
    return this.memory.subarray(0, this.length);
  }

  append(bytes: Uint8Array): this {
    const end = this.length + bytes.length;
    if (end > this.memory.length) {
      const held = this.bytes;
      this.memory = new Uint8Array(end * 2);
      this.memory.set(held);
    }
    this.memory.set(bytes, this.length);
    this.length = end;
    return this;
  }

  clear(): this {
    this.length = 0;
    return this;
  }
}
