import { periodTitle } from "../mdx/periods.js";
import { Button } from "../ui/controls.js";
import { PolicyChoice } from "./inspector.js";
import { Preview } from "./preview.js";
import { isSpread } from "./typed-edit.js";
import type { useEditing } from "./use-editing.js";

interface Props {
  readonly editing: ReturnType<typeof useEditing>;
  onApply(): void;
  onCancel(): void;
}

/** How the value that is being typed is to be spread, and what that would do. */
export function EditForm({ editing: { input, target, models, like, edit, change }, onApply, onCancel }: Props) {
  if (input === undefined || target === undefined) return null;
  return (
    <form
      id="edit"
      aria-label="Edit"
      onSubmit={(event) => {
        event.preventDefault();
        onApply();
      }}
    >
      {models && (
        <label className="field">
          <span>Shaped like</span>
          <select value={like} onChange={({ target }) => change({ like: target.value })}>
            {models.usual === "" && (
              <option value="">{models.hasOwn ? "Its own traffic" : "No period has any traffic"}</option>
            )}
            {models.others.map(({ name, total }) => (
              <option key={name} value={name}>
                {periodTitle(name)} ({total})
              </option>
            ))}
          </select>
        </label>
      )}
      {like ? (
        <p className="note">
          That period's cells are copied here and scaled, in every measure. A change such as +40% starts from its total.
          {edit?.hold && " Release the held cells that overlap this one first."}
        </p>
      ) : (
        isSpread(target) && <PolicyChoice value={input.policy} onChange={(policy) => change({ policy })} />
      )}
      <div className="outcome">
        <div id="edit-preview">
          <Preview edit={edit} typed={input.text} unit={target.measure.unit} />
        </div>
        <div className="row">
          <Button type="submit" kind="primary">
            Apply
          </Button>
          <Button onClick={onCancel}>Cancel</Button>
        </div>
      </div>
    </form>
  );
}
