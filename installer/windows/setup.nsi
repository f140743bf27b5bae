; The setup program. It installs for one user, and so needs no administrator.
; installer.windows.packages defines VERSION, APP, ICON, KILOBYTES, SUFFIXES and TARGET.

Target amd64-unicode
SetCompressor zlib
RequestExecutionLevel user
ManifestDPIAware true
Name "Retouch"
OutFile "${TARGET}"
InstallDir "$LOCALAPPDATA\Programs\Retouch"

!include LogicLib.nsh
!include MUI2.nsh
!include WinMessages.nsh
!include "${SUFFIXES}"

!define EDITOR "$INSTDIR\retouch-editor.exe"
!define CLASSES "Software\Classes"
!define KIND "Retouch.Photo"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\skin-retouch"
InstallDirRegKey HKCU "${LISTING}" "InstallLocation"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_LICENSEPAGE_TEXT_TOP "Retouch contains the software of others."
!define MUI_LICENSEPAGE_TEXT_BOTTOM " "
!define MUI_LICENSEPAGE_BUTTON "&Install"
!define MUI_FINISHPAGE_RUN "${EDITOR}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Your photos, edits, presets and untouched copies stay."
!insertmacro MUI_PAGE_LICENSE "${APP}/licences/README.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing.
!macro AwaitEnd PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL "Quit Retouch first." /SD IDCANCEL IDRETRY`
            Abort
        ${EndIf}
    ${Loop}
!macroend

; Only what a setup program of ours put there: the folder may hold the user's own files.
!macro RemoveApp
    !insertmacro AwaitEnd retouch-editor.exe
    !insertmacro AwaitEnd retouch.exe
    ${If} ${FileExists} "$INSTDIR\_internal\user_path.py"
        !insertmacro ChangePath remove
        RMDir /r "$INSTDIR\_internal"
        RMDir /r "$INSTDIR\licences"
    ${EndIf}
    Delete "$INSTDIR\retouch.exe"
    Delete "${EDITOR}"
!macroend

!macro ChangePath HOW
    ExecWait '"$INSTDIR\_internal\pythonw.exe" "$INSTDIR\_internal\user_path.py" ${HOW} "$INSTDIR"'
!macroend

!macro TellTheDesktop
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; "Open with" only: the user's default viewer stays.
!macro Offer SUFFIX
    WriteRegStr HKCU "${CLASSES}\${SUFFIX}\OpenWithProgids" "${KIND}" ""
!macroend

!macro Withdraw SUFFIX
    DeleteRegValue HKCU "${CLASSES}\${SUFFIX}\OpenWithProgids" "${KIND}"
!macroend

Section
    SetRegView 64
    !insertmacro RemoveApp ; libraries of an earlier version would be loaded with the new ones
    SetOutPath "$INSTDIR"
    File /r "${APP}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut "$SMPROGRAMS\Retouch.lnk" "${EDITOR}"
    !insertmacro ChangePath add

    WriteRegStr HKCU "${CLASSES}\${KIND}" "" "Photo"
    WriteRegStr HKCU "${CLASSES}\${KIND}\DefaultIcon" "" "${EDITOR},0"
    WriteRegStr HKCU "${CLASSES}\${KIND}\shell\open\command" "" '"${EDITOR}" "%1"'
    !insertmacro ForEachSuffix Offer

    WriteRegStr HKCU "${LISTING}" "DisplayName" "Retouch"
    WriteRegStr HKCU "${LISTING}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTING}" "DisplayIcon" "${EDITOR}"
    WriteRegStr HKCU "${LISTING}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" "EstimatedSize" ${KILOBYTES}
    WriteRegDWORD HKCU "${LISTING}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTING}" "NoRepair" 1
    !insertmacro TellTheDesktop
SectionEnd

Section Uninstall
    SetRegView 64
    !insertmacro RemoveApp
    Delete "$SMPROGRAMS\Retouch.lnk"
    !insertmacro ForEachSuffix Withdraw
    DeleteRegKey HKCU "${CLASSES}\${KIND}"
    DeleteRegKey HKCU "${LISTING}"
    !insertmacro TellTheDesktop
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
SectionEnd
