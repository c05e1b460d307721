import { useHeadroom } from "../scenarios/headroom.js";
import { LinkList } from "../scenarios/link-list.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

export function Links({ period }: { readonly period: string }) {
  return (
    <Panel title="Link utilization" note="P95 of the busier direction">
      <Answered answer={useHeadroom(period)}>
        {(headroom) =>
          headroom.links.length === 0 ? <Nothing>No link has traffic yet.</Nothing> : <LinkList headroom={headroom} />
        }
      </Answered>
    </Panel>
  );
}
