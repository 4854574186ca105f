import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Attachment as File, Message } from "../../client/index.ts";
import { saveFile } from "../device/save-file.ts";
import { formatSize, isolate, plainLabel } from "../i18n/format.ts";
import { t } from "../i18n/language.ts";
import { Icon } from "../ui/icon.tsx";
import { attempt } from "../ui/toast.tsx";
import type { OpenRoom } from "./open-room.ts";

/** Never SVG, nor anything else that could run as a page if its URL were opened in a tab. */
const RASTER = /^image\/(png|jpeg|gif|webp|avif)$/;

/** Kept for as long as the message is, so that scrolling past an image twice downloads it once. */
const downloads = new WeakMap<OpenRoom, Map<string, Promise<Uint8Array<ArrayBuffer>>>>();

function download(room: OpenRoom, message: Message, file: File, onProgress: (progress: number) => void) {
  const known = downloads.get(room) ?? new Map<string, Promise<Uint8Array<ArrayBuffer>>>();
  downloads.set(room, known);
  let bytes = known.get(file.id);
  if (!bytes) {
    bytes = room.client.download(message, file, onProgress);
    known.set(file.id, bytes);
    bytes.catch(() => known.delete(file.id));
    room.client.on("message.deleted", (event) => event.message.id === message.id && known.delete(file.id));
  }
  return bytes;
}

export function Attachment({ room, message, file }: { room: OpenRoom; message: Message; file: File }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const progress = useSignal<number>();
  const preview = useSignal<string>();
  const previewable = useSignal(RASTER.test(file.type));
  const name = plainLabel(file.name);

  const fetchBytes = async (): Promise<Uint8Array<ArrayBuffer> | undefined> => {
    progress.value = 0;
    const bytes = await attempt(download(room, message, file, (share) => (progress.value = share)));
    progress.value = undefined;
    return bytes;
  };

  // biome-ignore lint/correctness/useExhaustiveDependencies: a file's content never changes
  useEffect(() => {
    if (!previewable.value) return;
    const observer = new IntersectionObserver(async (entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      const bytes = await fetchBytes();
      if (bytes && box.current) preview.value = URL.createObjectURL(new Blob([bytes], { type: file.type }));
      else previewable.value = false;
    });
    observer.observe(box.current as Element);
    return () => {
      observer.disconnect();
      if (preview.value) URL.revokeObjectURL(preview.value);
    };
  }, []);

  const save = async (): Promise<void> => {
    const bytes = await fetchBytes();
    if (bytes) saveFile(name, bytes);
  };

  return (
    <div class="attachment" ref={box}>
      {previewable.value && (
        <div class="preview">
          {preview.value && (
            <img src={preview.value} alt={name} onError={() => (previewable.value = false)} />
          )}
        </div>
      )}
      <button type="button" class="file" title={t.download(isolate(name))} onClick={save}>
        <Icon name="file" />
        <bdi>{name}</bdi>
        <small>{formatSize(file.size)}</small>
        <Icon name="down" />
      </button>
      {progress.value !== undefined && <progress aria-label={t.loading} value={progress.value} />}
    </div>
  );
}
