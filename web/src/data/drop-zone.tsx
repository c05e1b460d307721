import { Upload } from "lucide-react";
import { navigate } from "../state/url.js";
import { useMay } from "../state/workspace.js";
import { NEEDS_ADMIN } from "./drop-anywhere.js";
import { addUploads } from "./uploads.js";

export function DropZone() {
  if (!useMay("admin")) return <p className="drop-zone note">{NEEDS_ADMIN}</p>;
  return (
    <label className="drop-zone">
      <Upload aria-hidden />
      <span>
        <b>Drop files anywhere on the page</b>, or <u>choose files</u>
      </span>
      <small>pcap, pcapng, flow exports and drop counters, also compressed</small>
      <input
        type="file"
        multiple
        className="unseen"
        onChange={({ target }) => {
          addUploads([...(target.files ?? [])]);
          target.value = "";
          navigate({}, "data");
        }}
      />
    </label>
  );
}
