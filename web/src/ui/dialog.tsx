import { useMutation } from "@tanstack/react-query";
import { X } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { Button } from "./controls.js";
import { Problem } from "./panel.js";

interface DialogProps {
  readonly title: string;
  readonly children: ReactNode;
  onClose(): void;
}

/** Open for as long as it is rendered. The browser keeps the focus within it, and gives it back afterwards. */
export function Dialog({ title, children, onClose }: DialogProps) {
  const id = useId();
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    const first = dialog?.querySelector<HTMLInputElement>("input");
    first?.focus();
    first?.select();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={ref} aria-labelledby={id} onCancel={onClose} onKeyDown={(event) => event.stopPropagation()}>
      <header>
        <h2 id={id}>{title}</h2>
        <Button kind="quiet" icon={X} label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  readonly action: string;
  readonly isDangerous?: boolean;
  onSubmit(): Promise<unknown>;
}

/** Closes once its action has succeeded, and else says why that failed. */
export function FormDialog({ action, isDangerous, onSubmit, children, ...dialog }: FormDialogProps) {
  const { mutate, error, isPending } = useMutation({ mutationFn: onSubmit, onSuccess: dialog.onClose });
  return (
    <Dialog {...dialog}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (!isPending) mutate();
        }}
      >
        {children}
        <Problem error={error} />
        <footer>
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button type="submit" kind={isDangerous ? "danger" : "primary"} aria-busy={isPending}>
            {action}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}

interface FieldProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly type?: "password" | "date";
  readonly isOptional?: boolean;
  onChange(value: string): void;
}

export function Field({ label, isOptional, onChange, ...input }: FieldProps) {
  return (
    <label className="field">
      <span>{label}</span>
      <input
        {...input}
        required={!isOptional}
        autoComplete="off"
        spellCheck={false}
        onChange={({ target }) => onChange(target.value)}
      />
    </label>
  );
}
