/** The smallest 64-bit Windows library that exports `name`, as another name for `target`, such as `kernel32.Sleep`. */
export function forwardingDll(name: string, target: string): Buffer {
  const [ALIGNMENT, PAGE] = [0x200, 0x1000];
  const dll = Buffer.alloc(2 * ALIGNMENT);
  const put = (start: number, fields: Record<number, number | string>) => {
    for (const [offset, value] of Object.entries(fields)) {
      if (typeof value === 'string') dll.write(value, start + Number(offset), 'latin1');
      else dll.writeUInt32LE(value, start + Number(offset));
    }
  };
  const [file, optional, section] = [0x40, 0x58, 0x148];
  put(0, { 0: 'MZ', 0x3c: file });
  // x86-64 with one section; the size of the optional header, and the flags of a library.
  put(file, { 0: 'PE', 4: 0x1_8664, 20: 0x2022_00f0 });
  // PE32+, its address, its alignments, Windows 6, its sizes, and a console program that can be moved.
  put(optional, { 0: 0x20b, 24: 0x1000_0000, 32: PAGE, 36: ALIGNMENT, 40: 6, 48: 6, 56: 2 * PAGE, 60: ALIGNMENT });
  put(optional, { 68: 0x140_0003, 108: 16, 112: PAGE, 116: ALIGNMENT });
  put(section, { 0: '.edata', 8: ALIGNMENT, 12: PAGE, 16: ALIGNMENT, 20: ALIGNMENT, 36: 0x4000_0040 });
  // The export table has one function with one name. An address within the table is that of a text to forward to.
  put(ALIGNMENT, { 12: PAGE + 0x40, 16: 1, 20: 1, 24: 1, 28: PAGE + 0x28, 32: PAGE + 0x2c, 36: PAGE + 0x30 });
  put(ALIGNMENT, { 0x28: PAGE + 0x80, 0x2c: PAGE + 0x40, 0x40: name, 0x80: target });
  return dll;
}
