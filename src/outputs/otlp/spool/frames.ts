// Spool format 1. A file is a run of frames:
//
//   bytes 0-3    "LFS1"
//   bytes 4-7    CRC-32 of everything after it in the frame
//   bytes 8-11   length of the payload
//   bytes 12-15  number of records in the payload
//   payload      a complete ExportLogsServiceRequest
//
// Integers are little-endian. Each frame stands alone, so damage costs only the frames it touches,
// and payloads joined end to end are again one request.

export const FORMAT_VERSION = 1;

const MAGIC = `LFS${FORMAT_VERSION}`;
export const FRAME_HEAD_BYTES = 16;

export interface Contents {
  readonly bytes: Buffer;
  readonly count: number;
  /** Bytes that were in no intact frame. */
  readonly damaged: number;
}

function checksum(head: Buffer, payload: Buffer): number {
  const { crc32 } = process.getBuiltinModule('node:zlib');
  return crc32(payload, crc32(head.subarray(8, FRAME_HEAD_BYTES)));
}

export function frameHead(payload: Buffer, count: number): Buffer {
  const head = Buffer.alloc(FRAME_HEAD_BYTES);
  head.write(MAGIC, 'latin1');
  head.writeUInt32LE(payload.length, 8);
  head.writeUInt32LE(count, 12);
  head.writeUInt32LE(checksum(head, payload), 4);
  return head;
}

export function readFrames(file: Buffer): Contents {
  const payloads: Buffer[] = [];
  let count = 0;
  let intact = 0;
  let at = file.indexOf(MAGIC);
  while (at >= 0 && at + FRAME_HEAD_BYTES < file.length) {
    const start = at + FRAME_HEAD_BYTES;
    const end = start + file.readUInt32LE(at + 8);
    const payload = file.subarray(start, end);
    const isIntact =
      end <= file.length && checksum(file.subarray(at), payload) === file.readUInt32LE(at + 4);
    if (isIntact) {
      payloads.push(payload);
      count += file.readUInt32LE(at + 12);
      intact += end - at;
    }
    at = file.indexOf(MAGIC, isIntact ? end : at + 1);
  }
  return { bytes: Buffer.concat(payloads), count, damaged: file.length - intact };
}
