"""Writers of camera files, following the published layouts and sharing nothing with the readers."""

import struct

import numpy as np


def noise_frames(count=3, height=6, width=8, bits=8, seed=0):
    values = np.random.default_rng(seed).integers(0, 2**bits, (count, height, width))
    return values.astype(np.uint8 if bits == 8 else np.uint16)


def bit_stream(values, bits):
    """Each value's bits in turn, the most significant first."""
    digits = (np.ravel(values)[:, None] >> np.arange(bits - 1, -1, -1)) & 1
    return np.packbits(digits.astype(np.uint8)).tobytes()


def photron_header(
    path, shape, bits, depth=None, side="Lower", rate=4000, step=1, kind="MRaw", colour="Mono"
):
    frames, height, width = shape[:3]
    depth = depth or bits
    if path.suffix.lower() == ".cih":
        text = (
            f"#Camera Information Header\r\nScene Name : \r\nRecord Rate(fps) : {rate}\r\n"
            f"Original Total Frame : 9999\r\nTotal Frame : {frames}\r\nSave Step : {step}\r\n"
            f"Image Width : {width}\r\nImage Height : {height}\r\nColor Type : {colour}\r\n"
            f"Color Bit : {bits}\r\nFile Format : {kind}\r\nEffectiveBit Depth : {depth}\r\n"
            f"EffectiveBit Side : {side}\r\nComment Text : 20 °C\r\n"
        )
        path.write_bytes(text.encode("cp1252"))
        return path
    xml = (
        f"<cih><deviceInfo><recordRate>1</recordRate><width>1</width></deviceInfo>"
        f"<imageFileInfo><fileFormat>{kind}</fileFormat></imageFileInfo><imageDataInfo>"
        f"<resolution><width>{width}</width><height>{height}</height></resolution>"
        f"<colorInfo><type>{colour}</type><bit>{bits}</bit></colorInfo><effectiveBit>"
        f"<depth>{depth}</depth><side>{side}</side></effectiveBit></imageDataInfo><frameInfo>"
        f"<totalFrame>{frames}</totalFrame><skipFrame>{step}</skipFrame></frameInfo>"
        f"<recordInfo><recordRate>{rate}</recordRate></recordInfo></cih>"
    )
    path.write_bytes(b"CIHX\0\xff\x01<?xml version='1.0'?>" + xml.encode() + b"\0\xfe")
    return path


def write_mraw(header, frames, bits, **facts):
    pixels = bit_stream(frames, 12) if bits == 12 else frames.astype(f"<u{bits // 8}").tobytes()
    header.with_suffix(".mraw").write_bytes(pixels)
    return photron_header(header, frames.shape, bits, **facts)


def write_cine(path, frames, bits, rate=4000, times=None):
    """``bits`` of 10 or 12 are packed; ``times`` are the stamps, in seconds."""
    count, height, width = frames.shape
    setup = bytearray(5692)
    struct.pack_into("<H", setup, 0, min(rate, 65535))
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    struct.pack_into("<I", setup, 768, rate)
    blocks = struct.pack("<IHH", 8 + 4 * count, 1003, 1) + bytes(4 * count)
    if times is not None:
        blocks += struct.pack("<IHH", 8 + 8 * count, 1002, 0)
        for time in np.asarray(times) + 0.9995:  # so that the seconds roll over
            blocks += struct.pack("<II", int(time % 1 * 2**32), 1_700_000_000 + int(time))
    packing = {10: 256, 12: 1024}.get(bits, 0)
    pictures = [
        bit_stream(frame, bits) if packing else frame[::-1].astype(f"<u{bits // 8}").tobytes()
        for frame in frames
    ]
    records = [struct.pack("<II", 8, len(picture)) + picture for picture in pictures]
    table_at = 84 + len(setup) + len(blocks)
    table = table_at + 8 * count + len(records[0]) * np.arange(count, dtype="<i8")
    head = struct.pack("<2sHHHiIiIIII8x", b"CI", 44, 0, 1, -5, count, -5, count, 44, 84, table_at)
    bitmap = struct.pack("<IiiHHI20x", 40, width, height, 1, 8 if bits == 8 else 16, packing)
    path.write_bytes(head + bitmap + setup + blocks + table.tobytes() + b"".join(records))
    return path


def write_video(path, frames, codec):
    import cv2

    size = frames.shape[2], frames.shape[1]
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 30, size, isColor=False)
    for frame in frames:
        writer.write(frame)
    writer.release()
    return path


def _with_box(path, parents, change):
    """Changes the innermost of these nested boxes, in an MP4 file whose index is at its end."""
    content = bytearray(path.read_bytes())
    starts = [content.rindex(b"moov") - 4]
    for name in parents:
        starts.append(content.index(name, starts[-1]) - 4)
    start, (size,) = starts[-1], struct.unpack_from(">I", content, starts[-1])
    body = change(bytes(content[start + 8 : start + size]))
    content[start + 8 : start + size] = body
    for start in starts:
        (old,) = struct.unpack_from(">I", content, start)
        struct.pack_into(">I", content, start, old + len(body) + 8 - size)
    path.write_bytes(content.replace(b"edts", b"free"))  # its edit list holds the old length
    return path


def write_stamped_mp4(path, frames, ticks):
    """``ticks`` are the frames' times, in thirtieths of a second."""
    write_video(path, frames, "mp4v")

    def durations(old):
        (tick,) = struct.unpack_from(">I", old, 12)
        steps = np.diff(np.rint(tick * np.append(ticks, ticks[-1] + 1))).astype(int)
        return struct.pack(">II", 0, len(steps)) + b"".join(struct.pack(">II", 1, s) for s in steps)

    return _with_box(path, (b"trak", b"mdia", b"minf", b"stbl", b"stts"), durations)


def tag_mp4(path, transfer):
    colour = struct.pack(">I4s4sHHHB", 19, b"colr", b"nclx", 1, transfer, 1, 0)
    parents = b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4v"
    return _with_box(path, parents, lambda old: old + colour)


def all_frames(path):
    from imaging.formats import open_footage

    with open_footage(path) as footage:
        return np.array(list(footage.iterate()))
